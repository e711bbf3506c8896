"""A client that uses pages as a browser without JavaScript would, and checks each one it gets."""

from functools import cached_property
from urllib.parse import urljoin

from bs4 import BeautifulSoup
from werkzeug.datastructures import MultiDict

from tests.support import markup
from tests.support.markup import attribute, form_around, submitted_data, visible_text


class Page:
    def __init__(self, client, response):
        self.client, self.response = client, response
        self.status = response.status_code
        self.url = response.request.full_path.removesuffix("?")
        self.html = response.get_data(as_text=True)
        self._tree = markup.parse(self.html)
        if markup.is_whole_page(self.html):
            markup.check_page(self.html, self._tree)

    @cached_property
    def soup(self):
        """The parsed page, made on demand as parsing is slow. Edits to it are submitted."""
        return BeautifulSoup(self.html, "html.parser")

    @property
    def text(self):
        return visible_text(self._tree.css_first("main") or self._tree)

    @property
    def is_review(self):
        return self.has("[name=agreed]")

    def has(self, selector):
        return self._tree.css_first(selector) is not None

    def texts(self, selector):
        return [visible_text(element) for element in markup.select(self._tree, selector)]

    def values(self, selector, name="value"):
        """The value of that attribute for each matching element."""
        return [attribute(element, name) for element in markup.select(self._tree, selector)]

    def click(self, text):
        """Follows the last link whose text or label equals this, or else starts with it."""
        links = self._tree.css("a[href]")
        found = [a for a in links if text in (visible_text(a), attribute(a, "aria-label"))]
        found = found or [a for a in links if visible_text(a).startswith(text)]
        assert found, f"No link {text!r} on {self.url}: {self.text[:500]}"
        return self.client.get(urljoin(self.url, attribute(found[-1], "href")).partition("#")[0])

    def form_data(self, button=None):
        return submitted_data(form_around(self._button(button)))

    def submit(self, button=None, values=None, **more):
        """Presses a button, by default the primary one. A value of None or [] unticks."""
        pressed = self._button(button)
        form = form_around(pressed)
        data = submitted_data(form)
        for name, value in {**(values or {}), **more}.items():
            assert form.css(f'[name="{name}"]'), f"No field {name!r} on {self.url}"
            listed = value if isinstance(value, list) else [] if value is None else [value]
            data.setlist(name, [each if isinstance(each, tuple) else str(each) for each in listed])
        if name := attribute(pressed, "name"):
            data.add(name, attribute(pressed, "value", ""))
        url = urljoin(self.url, attribute(form, "action", ""))
        if attribute(form, "method") != "post":
            return self.client.get(url.partition("?")[0], query_string=data)
        return self.client.post(url, data)

    def confirm(self, **values):
        """Confirms the review. Fails if this page is not a review."""
        assert self.is_review, self.text[:500]
        return self.submit(**values)

    def save(self, button=None, values=None, **more):
        """Submits, and agrees to the review if one comes that is not blocked."""
        page = self.submit(button, values, **more)
        is_open = page.is_review and page.has("main .primary, main .danger")
        return page.confirm() if is_open else page

    def _button(self, text):
        tree = markup.parse(str(self.soup)) if "soup" in vars(self) else self._tree
        if text is None:
            found = tree.css("main button.primary, main button.danger")
        else:
            found = [b for b in tree.css("button") if visible_text(b).startswith(text)]
            found.sort(key=lambda button: visible_text(button) != text)
        assert found, f"No button {text!r} on {self.url}: {self.text[:500]}"
        return found[0]


class Client:
    def __init__(self, app, address="127.0.0.1"):
        self.http = app.test_client()
        self.http.environ_base["REMOTE_ADDR"] = address

    def get(self, url, **options):
        return Page(self, self.http.get(url, **{"follow_redirects": True} | options))

    def post(self, url, data=None, **options):
        """Posts anything, with a good CSRF token unless the data has its own."""
        data = MultiDict(data or {})
        if "csrf_token" not in data:
            data["csrf_token"] = self.get("/login").values("[name=csrf_token]")[0]
        return Page(self, self.http.post(url, data=data, **{"follow_redirects": True} | options))

    def cookie(self, kind="session", path="/"):
        """Finds a cookie, whose full name differs between installations."""
        [name] = {key for _, _, key in self.http._cookies if key.startswith(f"grantbook_{kind}_")}
        return self.http.get_cookie(name, path=path)

    def log_in(self, username, password):
        return self.get("/login").submit(username=username, password=password)
