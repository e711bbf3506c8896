"""An active product as a reply, with an ETag that follows its content."""

import hashlib
import json
from typing import Any

from webapp.api.operation import Reply
from webapp.api.v1.schemas import Asking
from webapp.catalog.entities import Cohort
from webapp.decisions.outline import explained_sections
from webapp.resolver import ActiveProduct, Network

IF_NONE_MATCH = {  # not a message
    "If-None-Match": (False, "An ETag that was seen: the reply is 304 if nothing has changed.")
}


def active_reply(
    network: Network, cohort: Cohort, query: Asking, role: str | None = None, **about: str
) -> Reply:
    active = network.active(cohort, network.context(query.channel, query.method), role)
    body = about | active.to_json() | ({"sources": _sources(active)} if query.sources else {})
    return Reply(body, etag=hashlib.sha256(json.dumps(body).encode()).hexdigest()[:32])


def _sources(active: ActiveProduct) -> list[dict[str, Any]]:
    return [
        {
            "setting": active.catalog.names[line.setting.key],
            "account": active.directory.entities[chapter.account_id].key
            if chapter.account_id
            else None,
            "sources": [
                {
                    "product": source.assigned_product.source.key,
                    "routes": source.assigned_product.route_labels,
                    "value": source.description,
                    "decides": source.decides,
                }
                for source in line.sources
            ],
            "notes": line.notes,
        }
        for chapter in explained_sections(active, everything=True)
        for line in chapter.lines
        if line.sources or line.notes
    ]
