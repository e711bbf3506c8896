"""A client that uses pages as a browser without JavaScript would, and checks each one it gets."""

from collections import Counter
from urllib.parse import urljoin

import html5lib
from bs4 import BeautifulSoup
from werkzeug.datastructures import MultiDict

_checked = set()


class Page:
    def __init__(self, client, response):
        self.client, self.response = client, response
        self.status = response.status_code
        self.url = response.request.full_path.removesuffix("?")
        self.html = response.get_data(as_text=True)
        self.soup = BeautifulSoup(self.html, "html.parser")
        if self.html.startswith("<!doctype"):
            self._check()

    def _check(self):
        ids = Counter(element["id"] for element in self.soup.select("[id]"))
        assert [name for name, uses in ids.items() if uses > 1] == []
        assert self.soup.title.text.removesuffix("· Grantbook").strip()
        assert len(self.soup.select("h1")) == 1
        # Strict parsing is slow, and pages with the same tags parse alike.
        shape = hash(tuple(tag.name for tag in self.soup.find_all(True)))
        if shape not in _checked:
            html5lib.HTMLParser(strict=True).parse(self.html)
            _checked.add(shape)

    @property
    def text(self):
        return _words(self.soup.main or self.soup)

    @property
    def is_review(self):
        return self.soup.select_one("[name=agreed]") is not None

    def texts(self, selector):
        return [_words(element) for element in self.soup.select(selector)]

    def click(self, text):
        """Follows the last link whose text or label is this, or failing that starts so."""
        links = self.soup.select("a[href]")
        found = [a for a in links if text in (_words(a), a.get("aria-label"))]
        found = found or [a for a in links if _words(a).startswith(text)]
        assert found, f"No link {text!r} on {self.url}: {self.text[:500]}"
        return self.client.get(urljoin(self.url, found[-1]["href"]).partition("#")[0])

    def form_data(self, button=None):
        return _data_of(self._button(button).find_parent("form"))

    def submit(self, button=None, values=None, **more):
        """Presses a button, by default the primary one. A value of None or [] unticks."""
        pressed = self._button(button)
        form = pressed.find_parent("form")
        data = _data_of(form)
        for name, value in {**(values or {}), **more}.items():
            assert form.select(f'[name="{name}"]'), f"No field {name!r} on {self.url}"
            listed = value if isinstance(value, list) else [] if value is None else [value]
            data.setlist(name, [each if isinstance(each, tuple) else str(each) for each in listed])
        if pressed.get("name"):
            data.add(pressed["name"], pressed.get("value", ""))
        url = urljoin(self.url, form.get("action", ""))
        if form.get("method") != "post":
            return self.client.get(url.partition("?")[0], query_string=data)
        return self.client.post(url, data)

    def confirm(self, **values):
        """Agrees to the review that this page must be."""
        assert self.is_review, self.text[:500]
        return self.submit(**values)

    def save(self, button=None, values=None, **more):
        """Submits, and agrees to the review if one comes that is not blocked."""
        page = self.submit(button, values, **more)
        is_open = page.is_review and page.soup.select("main .primary, main .danger")
        return page.confirm() if is_open else page

    def _button(self, text):
        if text is None:
            found = self.soup.select("main button.primary, main button.danger")
        else:
            found = [b for b in self.soup.select("button") if _words(b).startswith(text)]
            found.sort(key=lambda button: _words(button) != text)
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
            data["csrf_token"] = self.get("/login").soup.select_one("[name=csrf_token]")["value"]
        return Page(self, self.http.post(url, data=data, **{"follow_redirects": True} | options))

    def log_in(self, username, password):
        return self.get("/login").submit(username=username, password=password)


def _words(element):
    return " ".join(element.get_text().split())


def _data_of(form):
    data = MultiDict()
    locked = {id(control) for control in form.select("fieldset[disabled] [name]")}
    for control in form.find_all(["input", "select", "textarea"], attrs={"name": True}):
        if control.has_attr("disabled") or id(control) in locked or control.get("type") == "file":
            continue
        if control.name == "select":
            chosen = control.select_one("option[selected]") or control.select_one("option")
            data.add(control["name"], chosen["value"] if chosen else "")
        elif control.name == "textarea":
            data.add(control["name"], control.text)
        elif control.get("type") not in ("checkbox", "radio") or control.has_attr("checked"):
            data.add(
                control["name"], control.get("value", "on" if control["type"] == "checkbox" else "")
            )
    return data
