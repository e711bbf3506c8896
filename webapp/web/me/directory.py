"""The page of the members' directory."""

from typing import NamedTuple

from flask import Response, url_for

from webapp.access import directory
from webapp.access.field_search import FieldAccess
from webapp.access.user_queries import page_of_matches
from webapp.catalog.entities import Item
from webapp.text.messages import gettext
from webapp.users.records import User
from webapp.web.common.access import actor
from webapp.web.common.paging import page_number
from webapp.web.common.rendering import parse_int, query_arg, render_search_page
from webapp.web.forms.fields import Option, SearchableSelect, group_options
from webapp.web.users.field_filters import field_filters_from_query, filter_inputs

# Values of the `group` filter, besides an id. Without one, the default groups are searched.
_ALL, _DEFAULT = "all", "default"


class Row(NamedTuple):
    username: str
    # Empty if the member may not open this profile.
    url: str
    field_values: dict[int, str]
    group_name: str


def directory_page() -> Response:
    access = FieldAccess(actor(), is_manager=False)
    columns = [field for field in access.fields_with("user_list") if field.key != "username"]
    search = directory.DirectoryFilter(query_arg("q"), _group_ids(), field_filters_from_query())
    matches = page_of_matches(search, actor(), page_number())
    return render_search_page(
        "me/directory.html",
        "me/directory_results.html",
        matches=matches.with_rows([_row(user, access, columns) for user in matches.rows]),
        columns=columns,
        shows_group=bool(directory.filter_groups(actor())),
        group_filter=_group_filter(),
        filter_inputs=filter_inputs(access),
        may_look_up=actor().has("view_profile_groups"),
    )


def _row(user: User, access: FieldAccess, columns: list[Item]) -> Row:
    may_open = directory.may_view_profile(actor(), user)
    groups = directory.shown_groups(actor(), user.group_id)
    return Row(
        user.username,
        url_for("profiles.find", name=user.username) if may_open else "",
        access.values(user, columns),
        groups[-1].name if groups else "",
    )


def _group_ids() -> frozenset[int] | None:
    """The groups that the filter asks for. One that the member may not know matches nobody."""
    chosen = query_arg("group") or _DEFAULT
    if chosen == _ALL:
        return None
    if chosen == _DEFAULT:
        return directory.default_group_ids(actor())
    group = directory.filter_groups(actor()).get(parse_int(chosen) or 0)
    return directory.searchable_among(actor(), [group.id] if group else [])


def _group_filter() -> SearchableSelect | None:
    groups = directory.filter_groups(actor())
    default = _default_choice()
    if not groups and default == _ALL:
        return None
    options = [Option(_ALL, gettext("All"))]
    if default == _DEFAULT:
        options.append(Option(_DEFAULT, gettext("Default groups")))
    options += group_options(groups.values(), actor().network)
    return SearchableSelect("group", options, query_arg("group") or default, None)


def _default_choice() -> str:
    """The option that is selected at first: a group or a set, if one equals the default."""
    default = directory.default_group_ids(actor())
    if default is None:
        return _ALL
    for group in reversed(directory.shown_groups(actor(), min(default))):
        if directory.searchable_among(actor(), [group.id]) == default:
            return str(group.id)
    return _DEFAULT
