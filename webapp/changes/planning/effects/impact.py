"""Who gains and loses what by a change."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import cache, cached_property, lru_cache

from webapp.catalog.entities import ADMINISTRATOR, Cohort, Entity
from webapp.changes.planning.draft import Edit, changes_group_set
from webapp.changes.planning.effects.facts import (
    DELETED_USER,
    LISTS_MOVED,
    NEW_USER,
    Audience,
    Effect,
    EffectFact,
    Example,
    facts_of,
)
from webapp.changes.planning.transitions import Transition
from webapp.decisions.differences import context_limit, is_moot, shifts_anywhere
from webapp.garbage import collecting_garbage_rarely
from webapp.resolver import ActiveProduct, Context, Network


class Impact:
    """The gains and losses that a change causes at one moment.

    For each transition it resolves the active product before and after the change, and compares
    the two. Transitions with the same gain or loss are collected in one `Effect`. Nothing is
    resolved until a property asks for it. Transitions are told apart by `id()`, because hashing
    their lists of users would be slow.
    """

    def __init__(
        self,
        before: Network,
        after: Network,
        edits: Sequence[Edit[Entity]],
        transitions: list[Transition],
        keys: Set[str] | None,
        may_count: Callable[[int], bool],
        hidden_groups: Set[int],
    ) -> None:
        self.hidden_groups = hidden_groups
        self.before = before
        self.after = after
        self.transitions = transitions
        # The only settings that can change for members and brokers who keep their cohort.
        self.keys = keys
        # Whether the actor may learn a group's name and count its users.
        self.may_count = cache(may_count)
        self.rights_after = lru_cache(2048)(after.resolve)
        self._edited_ids = {edit.subject.id for edit in edits}
        # A setting that names a group set means its groups, so unedited products can change too.
        self._sets_changed = any(map(changes_group_set, edits))

    def network_before(self, transition: Transition) -> tuple[Network, Cohort | None]:
        """What the transition's rights after the change are compared with."""
        return self.before, transition.before

    @cached_property
    def effects(self) -> list[Effect]:
        """The gains and losses worth a line of their own, in no particular order."""
        return [effect for effect in self._all_effects if effect.fact != LISTS_MOVED]

    @property
    def list_followers(self) -> int:
        """How many administrators are affected only through their rights over whole lists."""
        return sum(effect.users for effect in self._all_effects if effect.fact == LISTS_MOVED)

    @cached_property
    def affected(self) -> list[Transition]:
        """The transitions whose users' active product really changes."""
        return transitions_with(self._all_effects)

    @property
    def users_affected(self) -> int:
        return self.count(self.affected)

    def is_reached(self, transition: Transition) -> bool:
        return transition.before is None or self.may_count(transition.before.group_id)

    def count(self, transitions: Iterable[Transition]) -> int:
        """The number of their users who are within the actor's reach."""
        return sum(transition.users for transition in transitions if self.is_reached(transition))

    def audience(self, transitions: Sequence[Transition]) -> Audience:
        reached = list(filter(self.is_reached, transitions))
        users_by_group: Counter[int] = Counter()
        for transition in reached:
            users_by_group.update(transition.users_by_group)
        return Audience(users_by_group, goes_beyond_reach=len(reached) < len(transitions))

    @property
    def is_spread(self) -> bool:
        """At a later moment: whether it reaches some users only as their own dates come."""
        return any(transition.is_spread for transition in self.affected)

    @property
    def goes_beyond_reach(self) -> bool:
        return not all(map(self.is_reached, transitions_with(self.effects)))

    @property
    def touches_anyone(self) -> bool:
        """Whether existing users gain or lose more than what comes with a longer list."""
        return any(effect.fact != NEW_USER for effect in self.effects)

    def may_matter(self, transition: Transition) -> bool:
        """A quick test without resolving. False means that the active product stays the same."""
        cohort = transition.before
        if cohort is None or cohort != transition.after or self._sets_changed:
            return True
        if not self._edited_ids:
            return False
        return (
            cohort.group_id in self._touched_groups
            or not self._edited_ids.isdisjoint(cohort.directory_groups)
            or not self._edited_ids.isdisjoint(self.before.personal_products(cohort))
        )

    @cached_property
    def _touched_groups(self) -> set[int]:
        """Edited groups, groups with edited products, and all administrator groups.

        Administrators are included because their rights over a whole list grow with that list.
        """
        touched = {
            group.id
            for group in self.before.groups
            if group.id in self._edited_ids
            or group.type == ADMINISTRATOR
            or not self._edited_ids.isdisjoint(group.products)
        }
        return touched | self.before.expand(touched)

    @cached_property
    @collecting_garbage_rarely()
    def _all_effects(self) -> list[Effect]:
        effects: dict[EffectFact, Effect] = {}
        # Users who differ only in their dates are compared once.
        facts_between = cache(lambda *sides: list(self._facts_between(*sides)))
        for transition in filter(self.may_matter, self.transitions):
            network, old = self.network_before(transition)
            for fact, example in facts_between(
                network,
                old and network.as_it_counts(old),
                transition.after and self.after.as_it_counts(transition.after),
                transition.before == transition.after,
                self._keys_for(transition),
            ):
                if fact not in effects:
                    effects[fact] = Effect(fact, example)
                effects[fact].transitions.append(transition)
        for effect in effects.values():
            effect.users = self.count(effect.transitions)
        return [effect for effect in effects.values() if not effect.is_void]

    def _keys_for(self, transition: Transition) -> Set[str] | None:
        """The only settings that can change for members and brokers, or None for any."""
        if transition.moved and not transition.moved.moving.target_id:
            return transition.moved.moving.relevance.keys
        return self.keys if transition.before == transition.after else None

    def _facts_between(
        self,
        network: Network,
        before: Cohort | None,
        after: Cohort | None,
        keeps_cohort: bool,
        keys: Set[str] | None,
    ) -> Iterator[tuple[EffectFact, Example | None]]:
        old = network.resolve(before) if before else None
        new = self.rights_after(after) if after else None
        differences = shifts_anywhere(old, new, keys if old and old.role != ADMINISTRATOR else None)
        if old is None or new is None or (keeps_cohort and self._only_follows_lists(old)):
            if next(differences, None):
                yield _summary_fact(old, new), None
            return
        # Lists that differ from channel to channel can still lose the very same members.
        contexts_by_fact: dict[EffectFact, set[Context]] = defaultdict(set)
        examples: dict[EffectFact, Example] = {}
        all_contexts: list[Context] = []
        for shift, inside, outside in differences:
            all_contexts = inside + outside
            # A restriction may matter on one channel only.
            if all(is_moot(shift, new.in_context(context)) for context in inside):
                continue
            for fact in facts_of(shift, self.hidden_groups):
                contexts_by_fact[fact].update(inside)
                examples[fact] = Example(shift.setting, old, new)
        all_contexts.sort(key=lambda context: [part or 0 for part in context])
        for fact, contexts in contexts_by_fact.items():
            inside = [context for context in all_contexts if context in contexts]
            outside = [context for context in all_contexts if context not in contexts]
            yield fact._replace(contexts=context_limit(inside, outside)), examples[fact]

    def _only_follows_lists(self, old: ActiveProduct) -> bool:
        """Whether this is an administrator none of whose own products is edited."""
        if old.role != ADMINISTRATOR:
            return False
        source_ids = (assigned.source.id for assigned in old.assigned_products)
        is_builtin = old.own_group.group_id == self.before.network_admins.id
        return self._edited_ids.isdisjoint(source_ids) and (is_builtin or not self._sets_changed)


def transitions_with(effects: Iterable[Effect]) -> list[Transition]:
    """The transitions that have any of the effects, each once."""
    by_id = {id(transition): transition for effect in effects for transition in effect.transitions}
    return list(by_id.values())


def _summary_fact(old: ActiveProduct | None, new: ActiveProduct | None) -> EffectFact:
    if old is None:
        return NEW_USER
    return DELETED_USER if new is None else LISTS_MOVED
