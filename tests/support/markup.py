"""Reading a page's HTML, and the checks that every page must pass."""

import re
from collections import Counter

import html5lib
from selectolax.lexbor import LexborHTMLParser
from werkzeug.datastructures import MultiDict

_ATTRIBUTE_VALUE = re.compile(r'="[^"]*"')
_TAG = re.compile(r"<(/?)([^\s>]+)([^>]*)>")
_VOID = {"!doctype", "br", "col", "hr", "img", "input", "link", "meta", "source", "wbr"}
# Tags that strict parsing has accepted, each with the elements that were open around it.
_accepted = set()


def is_whole_page(html):
    return html[:9].lower() == "<!doctype"


def parse(html):
    if is_whole_page(html):
        return LexborHTMLParser(html)
    # Only in a template may a fragment begin with any element, such as a table row.
    return LexborHTMLParser(html, is_fragment=True, fragment_tag="template")


def check_page(html, tree):
    ids = Counter(element.id for element in tree.css("[id]"))
    repeated = [name for name, uses in ids.items() if uses > 1]
    assert not repeated, f"Repeated ids: {repeated}"
    assert tree.css_first("title").text().removesuffix("· Grantbook").strip(), "It has no title"
    assert len(tree.css("h1")) == 1, "A page has one h1"
    # Strict parsing is slow, and a tag that was valid within the same elements is valid again.
    tags = _tags_in_context(html)
    if not tags <= _accepted:
        html5lib.HTMLParser(strict=True).parse(html)
        _accepted.update(tags)


def _tags_in_context(html):
    found, open_elements = set(), ""
    for slash, name, attributes in _TAG.findall(_ATTRIBUTE_VALUE.sub("", html)):
        found.add((open_elements, slash, name, attributes))
        if slash:
            open_elements = open_elements.rpartition(" ")[0]
        elif name not in _VOID and not attributes.endswith("/"):
            open_elements += f" {name}"
    return found


def select(tree, selector):
    """Each element once, even if it matches several parts of the selector."""
    return list({element.mem_id: element for element in tree.css(selector)}.values())


def visible_text(element):
    return " ".join(element.text().split())


def attribute(element, name, default=None):
    """An attribute that is written without a value is the empty string."""
    attributes = element.attributes
    return (attributes[name] or "") if name in attributes else default


def form_around(element):
    while element.tag != "form":
        element = element.parent
    return element


def submitted_data(form):
    """What a browser would send, without the pressed button."""
    data = MultiDict()
    locked = {control.mem_id for control in form.css("fieldset[disabled] [name]")}
    for control in form.css("input[name], select[name], textarea[name]"):
        attributes = control.attributes
        name, kind = attributes["name"], attributes.get("type")
        if "disabled" in attributes or control.mem_id in locked or kind == "file":
            continue
        if control.tag == "select":
            chosen = control.css_first("option[selected]") or control.css_first("option")
            data.add(name, attribute(chosen, "value") if chosen else "")
        elif control.tag == "textarea":
            data.add(name, control.text())
        elif kind not in ("checkbox", "radio") or "checked" in attributes:
            data.add(name, attribute(control, "value", "on" if kind == "checkbox" else ""))
    return data
