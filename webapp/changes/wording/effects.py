"""Gains and losses as sentences, for the review page, the command line and the JSON plan."""

from typing import NamedTuple

from webapp.changes.planning.effects.facts import Effect, EffectKind
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.transitions import Transition
from webapp.decisions.differences import describe_setting, with_context_limit
from webapp.garbage import collecting_garbage_rarely
from webapp.network.calendar import format_seconds
from webapp.text.messages import gettext, listed, ngettext
from webapp.text.names import sort_key

_MAX_GROUPS_NAMED = 3


class EffectLine(NamedTuple):
    effect: Effect
    text: str


@collecting_garbage_rarely()
def effect_lines(impact: Impact) -> list[EffectLine]:
    """Losses first, then by the number of users, then alphabetically."""
    lines = [EffectLine(effect, _describe_effect(effect, impact)) for effect in impact.effects]
    return sorted(lines, key=lambda line: (line.effect.is_gain, -line.effect.users, line.text))


def later_heading(moment: int, impact: Impact) -> str:
    if impact.is_spread:
        return gettext(
            "Later, from {moment} on, as their own assignments start or end",
            moment=format_seconds(moment),
        )
    return gettext("Later, from {moment}", moment=format_seconds(moment))


def describe_users(transitions: list[Transition], impact: Impact) -> str:
    """Such as "312 users in North members"."""
    users_by_group, goes_beyond_reach = impact.audience(transitions)
    if not users_by_group:
        return gettext("users beyond your reach")
    names = {
        group_id: (impact.after.entities.get(group_id) or impact.before.group(group_id)).name
        for group_id in users_by_group
    }
    largest_first = sorted(
        names, key=lambda group_id: (-users_by_group[group_id], sort_key(names[group_id]))
    )
    groups = listed(names[group_id] for group_id in largest_first[:_MAX_GROUPS_NAMED])
    if unnamed := len(largest_first[_MAX_GROUPS_NAMED:]):
        groups = ngettext(
            "{names} and {count} more group",
            "{names} and {count} more groups",
            unnamed,
            names=groups,
        )
    total = sum(users_by_group.values())
    if goes_beyond_reach:
        return ngettext(
            "{count} user in {groups}, and users beyond your reach",
            "{count} users in {groups}, and users beyond your reach",
            total,
            groups=groups,
        )
    return ngettext("{count} user in {groups}", "{count} users in {groups}", total, groups=groups)


def _describe_effect(effect: Effect, impact: Impact) -> str:
    users = describe_users(effect.transitions, impact)
    if effect.fact.kind is EffectKind.NEW_USER:
        return gettext(
            "Everything that their products give, as new users, for {users}", users=users
        )
    if effect.fact.kind is EffectKind.DELETED_USER:
        return gettext(
            "Everything that their products gave, since they are deleted, for {users}", users=users
        )
    change = with_context_limit(_describe_change(effect), effect.fact.contexts, impact.after)
    return gettext("{change}, for {users}", change=change, users=users)


def _describe_change(effect: Effect) -> str:
    assert effect.example
    fact = effect.fact
    setting, old, new = effect.example
    label = describe_setting(setting, fact.account_id, new.directory)
    match fact.kind:
        case EffectKind.ACCOUNT_GAINED:
            names = listed(new.directory.names([fact.new]))
            return gettext("{setting}: now {names}", setting=label, names=names)
        case EffectKind.ACCOUNT_LOST:
            names = listed(old.directory.names([fact.old]))
            return gettext("{setting}: no longer {names}", setting=label, names=names)
        case EffectKind.MEMBERS_REMOVED if setting.kind.is_obligation:
            names = listed(effect.old_names)
            return gettext("{setting}: now free of {names}", setting=label, names=names)
        case EffectKind.MEMBERS_REMOVED:
            names = listed(effect.old_names)
            return gettext("{setting}: no longer {names}", setting=label, names=names)
        case EffectKind.MEMBERS_ADDED:
            names = listed(effect.new_names)
            return gettext("{setting}: now {names}", setting=label, names=names)
        case EffectKind.MEMBERS_ADDED_TO_OTHERS:
            names = listed(effect.new_names)
            return gettext("{setting}: now also {names}", setting=label, names=names)
    return gettext(
        "{setting}: {old} to {new}",
        setting=label,
        old=effect.old_names[0],
        new=effect.new_names[0],
    )
