"""Creating, editing, copying and deleting a product."""

from dataclasses import replace
from itertools import chain, count
from typing import Any

from flask import Blueprint, Response, abort, request, url_for

from webapp.access.actor import MANAGE
from webapp.catalog.entities import ACCOUNT_KEY, MEMBER, ROLES, Product
from webapp.catalog.forms import FORMS
from webapp.catalog.kinds import Pick
from webapp.catalog.setting import Setting
from webapp.catalog.settings import SETTINGS
from webapp.catalog.settings.filters import USER_ACCOUNT_TYPES
from webapp.catalog.validation import product_values_of
from webapp.changes.commands.base import Command
from webapp.changes.commands.products import (
    CopyProduct,
    CreateProduct,
    DeleteProduct,
    UpdateProduct,
)
from webapp.network.cohorts import holds_individually
from webapp.text.messages import gettext
from webapp.text.names import fold
from webapp.text.reading import read_text
from webapp.users.records import count_users
from webapp.web.common.access import Rule, actor, allow, permission_label, permission_rule, require
from webapp.web.common.loading import load_product
from webapp.web.common.paging import COUNT_AHEAD
from webapp.web.common.rendering import arg, is_swap, page
from webapp.web.editor import pages
from webapp.web.forms.fields import (
    ChoiceField,
    Field,
    entity_options,
    name_fields,
    under_their_sets,
)
from webapp.web.forms.saving import act, save
from webapp.web.products.search import SEES_PRODUCTS

blueprint = Blueprint("products", __name__, url_prefix="/products")
blueprint.add_app_template_global(pages.side_list)
blueprint.add_app_template_global(pages.section_url)

_LIMITS = (
    Setting(
        "channels",
        "Product applied to channels",
        Pick("channels"),
        "With none ticked, the product counts on every channel. This app is Main web.",
    ),
    Setting(
        "methods",
        "Product applied to identification methods",
        Pick("identification_methods"),
        "With none ticked, the product counts however the user was recognised.",
    ),
)


def creating(product_type: str) -> Rule:
    return permission_rule(
        lambda actor: actor.may_all_products(MANAGE, product_type),
        permission_label("user_configuration", MANAGE),
    )


@blueprint.route("/new", methods=["GET", "POST"])
@allow(creating(MEMBER))
def new() -> Response:
    product_type = arg("type") or MEMBER
    if product_type not in ROLES:
        abort(404)
    return _create(Product(0, "", "", product_type), f"New {product_type} product")


@blueprint.route("/<id:id>/copy", methods=["GET", "POST"])
@allow(creating(MEMBER))
def copy(id: int) -> Response:
    original = load_product(id)
    names = {fold(text) for each in actor().network.products for text in (each.name, each.key)}
    copies = (
        (f"{original.name} (copy{n and f' {n}'})", f"{original.key}_copy{n and f'_{n}'}")
        for n in chain([""], count(2))
    )
    name, key = next(pair for pair in copies if names.isdisjoint(map(fold, pair)))
    start = replace(original, id=0, revision=0, name=name, key=key)
    return _create(start, f"Copy {original.name}", original)


def _create(start: Product, title: str, original: Product | None = None) -> Response:
    require(creating(start.type))
    form = _basic_form(start)
    if form.is_posted and is_swap():
        return page("editor/swap.html", form=form)
    if form.is_ready():
        first = FORMS[start.type].sections[0].slug
        done = f"{form['name'].data} is created. Choose what it grants, and then assign it."
        if saved := save(
            _creation(form, start, original),
            done,
            lambda plan: url_for(".section", id=plan.created_id, slug=first),
            form=form,
        ):
            return saved
    return page(
        "forms/new.html",
        form.status,
        form=form,
        title=title,
        parent=("Products", url_for("product_search.index")),
    )


def _creation(form: pages.SettingsForm, start: Product, original: Product | None) -> Command:
    account_id = int(form[ACCOUNT_KEY].data or 0) if ACCOUNT_KEY in form else 0
    if original:
        return CopyProduct(original_id=original.id, account_id=account_id or None, **_basics(form))
    settings = {ACCOUNT_KEY: account_id} if account_id else {}
    return CreateProduct(product_type=start.type, settings=settings, **_basics(form))


@blueprint.route("/<id:id>", methods=["GET", "POST"])
@allow(SEES_PRODUCTS)
def basic(id: int) -> Response:
    product, who = load_product(id), actor()
    editable = who.may_product(MANAGE, product)
    if request.method == "POST" and not editable:
        abort(403, "You may see this product, but not change it.")
    form = _basic_form(product)
    if form.is_posted and is_swap():
        return page("editor/swap.html", form=form)
    if form.is_ready():
        here, done = url_for(".basic", id=id), f"{form['name'].data} is saved."
        if saved := save(
            UpdateProduct(product_id=id, revision=product.revision, **_basics(form)),
            done,
            here,
            form=form,
            subject_id=id,
        ):
            return saved
    groups = [group for group in who.network.groups if id in group.products]
    return page(
        "products/basic.html",
        form.status,
        owner=product,
        form=form,
        editable=editable,
        groups=under_their_sets(filter(who.sees, groups), who.network),
        has_unseen_groups=not all(map(who.sees, groups)),
        individuals=count_users(holds_individually(id), who.reach.condition(), most=COUNT_AHEAD)
        if who.has("user_view_permissions")
        else 0,
    )


@blueprint.route("/<id:id>/settings/<slug>", methods=["GET", "POST"])
@allow(SEES_PRODUCTS)
def section(id: int, slug: str) -> Response:
    product = load_product(id)
    return pages.section_page(product, slug, editable=actor().may_product(MANAGE, product))


@blueprint.get("/<id:id>/find")
@allow(SEES_PRODUCTS)
def find(id: int) -> Response:
    return pages.find_page(load_product(id))


@blueprint.route("/<id:id>/delete", methods=["GET", "POST"])
@allow(SEES_PRODUCTS)
def delete(id: int) -> Response:
    product = load_product(id)
    return act(
        DeleteProduct(product_id=id),
        f"{product.name} is deleted.",
        url_for("product_search.index"),
        back=url_for(".basic", id=id),
        action=gettext("Delete {name}", name=product.name),
        is_destructive=True,
        always_ask=True,
    )


def _basic_form(product: Product) -> pages.SettingsForm:
    product_values = product_values_of(product, actor().network)
    plain = name_fields("product")
    plain["description"] = Field(
        "Description", "What it is for, and who should get it.", read_text, control="text"
    )
    stored = {
        "name": product.name,
        "key": product.key,
        "description": product.description,
        "channels": sorted(product.channels) or None,
        "methods": sorted(product.methods) or None,
    }
    if not product.id and ACCOUNT_KEY in product_values.form.settings:
        account = SETTINGS[ACCOUNT_KEY]
        options = entity_options(USER_ACCOUNT_TYPES.of(product_values))
        plain[ACCOUNT_KEY] = ChoiceField(
            account.label, account.help, options, blank="None (disabled)"
        )
        stored[ACCOUNT_KEY] = str(product.account_id or "")
    return pages.SettingsForm(_LIMITS, product_values, product, plain, stored)


def _basics(form: pages.SettingsForm) -> dict[str, Any]:
    texts = {name: form[name].data for name in ("name", "key", "description")}
    offered = {
        field.name: field.kind.only_offered(field.data, form.product_values)
        for field in form.settings
    }
    return texts | {name: frozenset(ids or ()) for name, ids in offered.items()}
