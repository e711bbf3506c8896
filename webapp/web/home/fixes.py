"""Which fix the home page offers for a health finding: only one that the actor may make."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any, NamedTuple

from flask import url_for

from webapp.catalog.entities import ADMINISTRATOR, Group, Product
from webapp.catalog.needs import proposed_fix
from webapp.diagnostics.findings import Finding, Kind
from webapp.text.messages import gettext, listed
from webapp.web.common.access import actor, may_open
from webapp.web.editor.pages import section_url
from webapp.web.products.search import may_change_product


class FixType(StrEnum):
    """The fixes that have a review page of their own. The values are part of its address."""

    REMOVE_END = "ending"
    UNASSIGN = "needless"
    SET_VALUE = "idle"
    ALLOW_PASSWORD_CHANGE = "password"


class FixLink(NamedTuple):
    label: str
    url: str
    # Tells links with the same label apart, for a screen reader.
    product_name: str


def fix_link(finding: Finding) -> FixLink | None:
    offer = _OFFERS.get(finding.kind)
    return offer(finding) if offer else None


def _review_link(label: str, fix_type: FixType, finding: Finding, **query: Any) -> FixLink:
    url = url_for("home.fix", sort=fix_type.value, id=finding.product.id, **query)
    return FixLink(label, url, finding.product.name)


def _product(finding: Finding) -> Product:
    assert isinstance(finding.product, Product)
    return finding.product


def _may_change(owner: Product | Group) -> bool:
    return may_change_product(owner) if isinstance(owner, Product) else actor().may_configure_users


def _may_assign_in_bulk(finding: Finding) -> bool:
    return may_open("bulk.users") and actor().may_assign_individually(_product(finding))


def _remove_group_end(finding: Finding) -> FixLink | None:
    group = finding.group
    if not (group and actor().may_assign(_product(finding), group)):
        return None
    return _review_link(gettext("Remove the end"), FixType.REMOVE_END, finding, group=group.id)


def _remove_individual_ends(finding: Finding) -> FixLink | None:
    if not _may_assign_in_bulk(finding):
        return None
    return _review_link(gettext("Remove the end"), FixType.REMOVE_END, finding)


def _unassign(finding: Finding) -> FixLink | None:
    if not _may_assign_in_bulk(finding):
        return None
    return _review_link(gettext("Unassign"), FixType.UNASSIGN, finding)


def _change_setting(finding: Finding) -> FixLink | None:
    product, setting = finding.product, finding.setting
    if not (setting and _may_change(product)):
        return None
    product_values = actor().network.product_values(product)
    if setting.kind.fixed or setting.key not in product_values.form.settings:
        # Only another product can supply it.
        return FixLink(gettext("Products"), url_for("product_search.index"), product.name)
    # Several needs share a setting, and its usual value meets only some of them.
    is_usual_enough = not finding.need or setting.proposed_value or finding.need.proposed_value
    if is_usual_enough and (proposed := proposed_fix(setting, product_values)):
        value = listed(setting.kind.describe_stored(proposed, product_values))
        label = gettext("Set to {value}", value=value)
    elif setting.kind.is_obligation and not finding.is_partial:
        label = gettext("Clear")
    else:
        return FixLink(gettext("Edit"), section_url(product, setting.key), product.name)
    return _review_link(label, FixType.SET_VALUE, finding, key=setting.key)


def _allow_password_change(finding: Finding) -> FixLink | None:
    owner = finding.product
    if not _may_change(owner):
        return None
    if isinstance(owner, Group) and owner.type != ADMINISTRATOR:
        url = url_for("assignments.of_group", id=owner.id)
        return FixLink(gettext("Assign a product"), url, owner.name)
    return _review_link(gettext("Allow it"), FixType.ALLOW_PASSWORD_CHANGE, finding)


def _fold_or_compare(finding: Finding) -> FixLink | None:
    product, other = _product(finding), finding.other_product
    if not (other and may_change_product(product)):
        return None
    if finding.is_partial:
        # Folding would give the wider product to everyone who has only one of the two.
        url = url_for("comparison.compare", a=product.id, b=other.id)
        return FixLink(gettext("Compare"), url, product.name)
    if not may_open("bulk.users"):
        return None
    return FixLink(
        gettext("Fold"), url_for("bulk.fold", id=product.id, into=other.id), product.name
    )


def _delete_product(finding: Finding) -> FixLink | None:
    product = _product(finding)
    if not may_change_product(product):
        return None
    return FixLink(gettext("Delete"), url_for("products.delete", id=product.id), product.name)


_OFFERS: dict[Kind, Callable[[Finding], FixLink | None]] = {
    Kind.UNMET_NEED: _change_setting,
    Kind.NO_PASSWORD_CHANGE: _allow_password_change,
    Kind.GROUP_ASSIGNMENT_ENDING: _remove_group_end,
    Kind.INDIVIDUAL_ASSIGNMENTS_ENDING: _remove_individual_ends,
    Kind.NEEDLESS_ASSIGNMENTS: _unassign,
    Kind.SCOPE_NOT_ACCESSIBLE: _change_setting,
    Kind.FEATURE_WITHOUT_ALLOWANCE: _change_setting,
    Kind.RESTRICTION_LIFTED: _change_setting,
    Kind.RESTRICTION_WITHOUT_RIGHT: _change_setting,
    Kind.ACCOUNT_GIVEN_TWICE: _fold_or_compare,
    Kind.UNUSED_PRODUCT: _delete_product,
}
