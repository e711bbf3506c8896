"""Choosing a right on a page: a setting, and then a step, an item or an amount of it."""

from typing import NamedTuple

from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, PRODUCT_TYPES_OF
from webapp.catalog.registry import catalog_of
from webapp.decisions.rights import Right, askable_setting, blank_product_values
from webapp.text.messages import gettext, quoted
from webapp.text.names import fold
from webapp.text.reading import Invalid
from webapp.web.common.access import actor
from webapp.web.common.rendering import query_arg
from webapp.web.forms.fields import Option, SearchableSelect

PRODUCT_TYPE_ORDER = (MEMBER, BROKER, ADMINISTRATOR)


class Picked(NamedTuple):
    settings: SearchableSelect
    # None where an amount is typed instead, or there is nothing to choose.
    items: SearchableSelect | None = None
    takes_amount: bool = False
    right: Right | None = None
    words: str = ""
    error: str = ""
    # The item control in the browser still belongs to another setting.
    is_stale: bool = False


def picked_right(role: str | None = None) -> Picked:
    network = actor().network
    catalog, options = catalog_of(network), dict[str, Option]()
    for product_type in PRODUCT_TYPES_OF[role] if role else PRODUCT_TYPE_ORDER:
        for section in catalog.forms[product_type].sections:
            for each in (s for s in section.settings if s.kind.fixed or not s.auxiliary):
                options.setdefault(
                    each.key, Option(catalog.names[each.key], each.label, section.title)
                )
    chooser = SearchableSelect(
        "key",
        list(options.values()),
        query_arg("key"),
        gettext("Choose a setting"),
        most=len(options),
    )
    is_stale = query_arg("of") not in ("", query_arg("key") or "-")
    try:
        return (
            _with_item(Picked(chooser, is_stale=is_stale), "" if is_stale else query_arg("item"))
            if query_arg("key")
            else Picked(chooser, is_stale=is_stale)
        )
    except Invalid as error:
        return Picked(chooser, error=str(error), is_stale=is_stale)


def _with_item(picked: Picked, item: str) -> Picked:
    who = actor()
    setting = askable_setting(who.network, query_arg("key"))
    askable = setting.kind.askable(blank_product_values(who.network, setting))
    options = [
        Option(a.item, a.label) for a in askable or () if a.entity is None or who.may_see(a.entity)
    ]
    picked = picked._replace(
        items=SearchableSelect("item", options, item, gettext("Anything")) if options else None,
        takes_amount=askable is None,
    )
    label = (
        item
        if askable is None
        else next((o.label for o in options if fold(o.value) == fold(item)), "")
    )
    if item and not label:
        return picked._replace(
            error=gettext("{item} is not among the choices of this setting.", item=quoted(item))
        )
    try:
        right = Right.read(who.network, query_arg("key"), item)
    except Invalid as error:
        return picked._replace(error=str(error))
    return picked._replace(right=right, words=setting.label + (f": {label}" if label else ""))
