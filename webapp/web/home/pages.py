"""The first page after logging in. For an administrator: what needs attention, with its fixes."""

from flask import Blueprint, Response, abort, url_for

from webapp.catalog.entities import ADMINISTRATOR, BROKER, Group, Product
from webapp.changes.commands.base import Command
from webapp.changes.commands.bulk import MakePermanent, UnassignWhereInherited
from webapp.changes.commands.settings import SaveSettings
from webapp.diagnostics import health
from webapp.web.common.access import ADMINISTRATORS, LOGGED_IN, actor, allow, may_open
from webapp.web.common.loading import load_group
from webapp.web.common.rendering import arg, number_in, page
from webapp.web.editor.pages import section_url
from webapp.web.forms.saving import act
from webapp.web.me import pages
from webapp.web.products.search import may_change
from webapp.web.users import search

blueprint = Blueprint("home", __name__)

_TITLES = {
    health.ENDING: "Assignments about to end",
    health.NEEDLESS: "Needless individual assignments",
    health.IDLE: "Settings with no effect",
    health.TWICE: "One account from two products",
    health.UNUSED: "Unused products",
}


@blueprint.get("/")
@allow(LOGGED_IN)
def index() -> Response:
    if actor().role != ADMINISTRATOR:
        return search.index() if actor().role == BROKER else pages.overview()
    found = health.findings(actor())
    sorts = {
        title: [each for each in found if each.sort == sort] for sort, title in _TITLES.items()
    }
    return page(
        "home/administrator.html",
        sorts={title: own for title, own in sorts.items() if own},
        fix_of=_fix_of,
    )


@blueprint.route("/health/<sort>/<id:id>", methods=["GET", "POST"])
@allow(ADMINISTRATORS)
def fix(sort: str, id: int) -> Response:
    who = actor()
    product = who.network.entities.get(id)
    if not isinstance(product, Product) or not who.sees(product):
        abort(404)
    verb, command = _fix(sort, product)
    return act(
        command,
        "That is fixed.",
        url_for(".index"),
        back=url_for(".index"),
        verb=verb,
        always_ask=True,
    )


def _fix(sort: str, product: Product) -> tuple[str, Command]:
    if sort == health.NEEDLESS:
        command = UnassignWhereInherited(product_id=product.id)
        return f"Unassign {product.name} where it is needless", command
    if sort == health.ENDING:
        group = load_group(number_in(arg("group")) or 0) if arg("group") else None
        return f"Let {product.name} go on without an end", MakePermanent(
            product_id=product.id,
            group_id=group.id if group else None,
            within_seconds=int(health.SOON.total_seconds()),
        )
    setting = actor().network.product_values(product).form.settings.get(arg("key"))
    if (
        sort != health.IDLE
        or setting is None
        or not (setting.proposed_value or setting.kind.is_obligation)
    ):
        abort(404)
    return (
        f"{'Set' if setting.proposed_value else 'Clear'} “{setting.label}”",
        SaveSettings(
            owner_id=product.id,
            revision=product.revision,
            values={setting.key: setting.proposed_value},
        ),
    )


def _fix_of(finding: health.Finding) -> tuple[str, str] | None:
    """The label and address of a finding's fix, if there is one that the actor may make."""
    who, (sort, _, product, setting, other, is_partial) = actor(), finding
    manages, in_bulk = may_change(product), may_open("bulk.users")
    if sort == health.ENDING and isinstance(other, Group):
        return (
            ("Remove the end", url_for(".fix", sort=sort, id=product.id, group=other.id))
            if who.may_assign(product, other)
            else None
        )
    if sort in (health.ENDING, health.NEEDLESS):
        label = "Unassign" if sort == health.NEEDLESS else "Remove the end"
        return (
            (label, url_for(".fix", sort=sort, id=product.id))
            if in_bulk and who.may_assign_individually(product)
            else None
        )
    if not manages:
        return None
    if setting and (setting.proposed_value or (setting.kind.is_obligation and not is_partial)):
        return f"Set to {setting.proposed_value}" if setting.proposed_value else "Clear", url_for(
            ".fix", sort=sort, id=product.id, key=setting.key
        )
    if setting:
        return "Edit", section_url(product, setting.key)
    if other and is_partial:
        # Folding would hand the wider product to everyone who has only one of the two.
        return "Compare", url_for("comparison.compare", a=product.id, b=other.id)
    if other:
        return ("Fold", url_for("bulk.fold", id=product.id, into=other.id)) if in_bulk else None
    return "Delete", url_for("products.delete", id=product.id)
