"""A plan's warnings, such as rights that would lack something they need. They block nothing."""

from collections import defaultdict
from collections.abc import Iterable

from webapp.catalog.entities import Entity
from webapp.changes.approval.reviewers import marks_without_approver
from webapp.changes.planning.effects.useless_rights import UselessRights
from webapp.changes.planning.plan import Plan
from webapp.changes.wording.breaches import describe_found
from webapp.decisions.unmet_needs import UnmetNeed, describe_unmet
from webapp.text.messages import gettext, listed
from webapp.text.names import sort_key

_MAX_GROUPS_NAMED = 3


def describe_warnings(plan: Plan) -> list[str]:
    if plan.errors:
        return []
    return [
        *describe_found(plan.breaches.found, plan.draft),
        *map(_describe_missing_approver, marks_without_approver(plan)),
        *_describe_unmet_needs(plan),
    ]


def _describe_missing_approver(marked: Entity) -> str:
    return gettext(
        "Nobody else could approve a change to {name}. Until there is a second administrator who "
        "can, only the command line can edit it or clear the mark.",
        name=marked.name,
    )


def _describe_unmet_needs(plan: Plan) -> list[str]:
    """One sentence for each need and the groups that lack it alike, in alphabetical order."""
    useless = UselessRights(plan)
    group_ids: dict[tuple[frozenset[UnmetNeed], bool], list[int]] = defaultdict(list)
    for holders, unmet_needs in useless.unmet_needs().items():
        for need in {unmet.need for unmet in unmet_needs}:
            of_need = (
                unmet._replace(account_id=None) for unmet in unmet_needs if unmet.need is need
            )
            group_ids[frozenset(of_need), holders.is_whole_group].append(holders.group_id)
    warnings = []
    for (alike, is_whole_group), ids in group_ids.items():
        [missing] = describe_unmet(alike, plan.after).values()
        groups = _list_groups(ids, plan)
        if is_whole_group:
            warnings.append(gettext("For {groups}: {missing}", groups=groups, missing=missing))
        else:
            warnings.append(
                gettext("For some users in {groups}: {missing}", groups=groups, missing=missing)
            )
    if ids := list(useless.groups_without_password_change()):
        warnings.append(
            gettext(
                "Users in {groups} cannot change their own password: “Passwords” lacks “Change”.",
                groups=_list_groups(ids, plan),
            )
        )
    return sorted(warnings)


def _list_groups(group_ids: Iterable[int], plan: Plan) -> str:
    names = (plan.after.group(group_id).name for group_id in group_ids)
    return listed(sorted(names, key=sort_key), _MAX_GROUPS_NAMED)
