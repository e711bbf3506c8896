"""Finds the kinds of page that a user can reach, so that a new page needs no listing."""

import html
import re
from collections import deque
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

from webapp.network.snapshot import current_network

_LINK = re.compile(r'<a [^>]*?href="(/[^/"#][^"#]*)')
_TAG = re.compile(r'<(\w+)(?:[^>]*? class="([^"]*)")?')


class CrawlResult(NamedTuple):
    """An address for each endpoint and for each section of the editor, and links that fail."""

    # By endpoint and the kinds of element on the page, which tell one role's view from another's.
    pages: dict[tuple, str]
    sections: list[str]
    broken: list[str]


def crawl(world, username):
    http, urls = world.log_in(username).http, world.app.url_map.bind("")
    with world.app.app_context():
        entities = current_network().entities
    pages, sections, broken, followed, queue = {}, {}, [], set(), deque(["/"])
    while queue:
        url = queue.popleft()
        parts = urlsplit(url)
        endpoint, arguments = urls.match(parts.path)
        slug = arguments.get("slug")
        # A group set, a member group and an administrator group link to different pages.
        entity = None if parts.path.startswith("/users") else entities.get(arguments.get("id"))
        sort = [getattr(entity, name, None) for name in ("type", "is_set", "builtin")]
        variant = (endpoint, slug, *sort, *sorted(parse_qs(parts.query)))
        if variant in followed:
            continue
        followed.add(variant)
        response = http.get(url, follow_redirects=True, buffered=True)
        if response.status_code != 200:
            broken.append(f"{url} answers {response.status_code}")
        elif response.mimetype == "text/html":
            elements = frozenset(_TAG.findall(response.text))
            pages.setdefault(endpoint, ((endpoint, elements), url))
            sections.setdefault(slug, url)
            queue += map(html.unescape, _LINK.findall(response.text))
    return CrawlResult(dict(pages.values()), list(sections.values()), broken)
