"""A rule must ask for something, and must not lose anything that it names."""

from collections.abc import Iterator

from webapp.catalog.entities import Group, NetworkRule, StoredRight
from webapp.changes.planning.draft import Draft
from webapp.rules.rights import MAX_RIGHTS, describe_right, right_of
from webapp.text.messages import gettext, quoted


def rule_errors(rule: NetworkRule, draft: Draft) -> Iterator[tuple[str, str]]:
    """Pairs of a field and the error in it."""
    network = draft.network
    if not (rule.never or rule.always):
        yield "never", gettext("Name at least one right, under “never” or under “always”.")
    if rule.never and set(rule.never) <= set(rule.always):
        yield "always", gettext("Nobody can always hold what they may never hold.")
    for group_id in sorted(rule.groups):
        if not isinstance(network.entities.get(group_id), Group):
            yield "groups", _deleted_group_error(group_id, draft)
    for field, rights in (("never", rule.never), ("always", rule.always)):
        if len(rights) > MAX_RIGHTS:
            yield field, gettext("Name at most {limit} rights.", limit=MAX_RIGHTS)
        for right in rights:
            if right_of(network, right) is None:
                yield field, _lost_right_error(right, draft)


def _deleted_group_error(group_id: int, draft: Draft) -> str:
    group = draft.base.entities.get(group_id)
    if group is None:
        return gettext("One of its groups has been deleted.")
    return gettext(
        "It names {group}, which would no longer exist. A network administrator must change or "
        "delete the rule first.",
        group=quoted(group.name),
    )


def _lost_right_error(right: StoredRight, draft: Draft) -> str:
    if right_of(draft.base, right) is None:
        return gettext("One of its rights names something that has been deleted.")
    return gettext(
        "It names {right}, which would no longer exist. A network administrator must change or "
        "delete the rule first.",
        right=quoted(describe_right(right, draft.base)),
    )
