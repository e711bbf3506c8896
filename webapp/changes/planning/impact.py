"""Who gains and loses what by a change."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

from webapp.catalog.entities import ADMINISTRATOR, Entity, Group
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.transitions import Transition
from webapp.decisions.differences import is_moot, shift_words, shifts_anywhere, where_words
from webapp.resolver import ActiveProduct, Context, Network
from webapp.text.messages import listed
from webapp.text.names import sort_key
from webapp.text.reading import counted


@dataclass
class Effect:
    """One gain or loss, and all the users whom it hits."""

    is_gain: bool
    key: str
    words: str
    transitions: list[Transition] = field(default_factory=list)
    # How many of those users the actor reaches.
    users: int = 0


# Effects that are told as a whole, since a line for each setting would drown the rest.
NEW_USER = (True, "", "Everything that their products give, as new users")
DELETED_USER = (False, "", "Everything that their products gave, since they are deleted")
LISTS_MOVED = (True, "", "Rights over whole lists follow those lists")
BEYOND_REACH = "users beyond your reach"


class Impact:
    def __init__(
        self,
        before: Network,
        after: Network,
        edits: Sequence[Edit[Entity]],
        transitions: list[Transition],
        keys: Set[str] | None,
        may_count: Callable[[int], bool],
    ) -> None:
        """`keys` are the only settings that can change for members and brokers who stay put.

        `may_count` says of a group whether its users may be counted, and it named.
        """
        self._keys, self._may_count = keys, cache(may_count)
        self.rights_after = lru_cache(2048)(after.resolve)
        self.before, self.after = before, after
        self.transitions = transitions
        self._edited = {edit.subject.id for edit in edits}
        # A set stands for its groups, so products that nobody edited can then mean something else.
        self._sets_changed = any(
            isinstance(edit.subject, Group)
            and len({getattr(side, "set_id", None) for side in edit}) > 1
            for edit in edits
        )

    def sides(self, transition: Transition) -> tuple[ActiveProduct | None, ActiveProduct | None]:
        old, new = transition.before, transition.after
        return self.before.resolve(old) if old else None, self.rights_after(new) if new else None

    @cached_property
    def effects(self) -> list[Effect]:
        """Losses first, then by how many they hit."""
        return [each for each in self._all_effects if each.words != LISTS_MOVED[2]]

    @property
    def followers(self) -> int:
        """The administrators whose rights change only in that they are over whole lists."""
        return sum(each.users for each in self._all_effects if each.words == LISTS_MOVED[2])

    @cached_property
    def _all_effects(self) -> list[Effect]:
        found: dict[tuple[bool, str, str], Effect] = {}
        for transition in filter(self.may_matter, self.transitions):
            for name in set(self._effects_of(transition)):
                found.setdefault(name, Effect(*name)).transitions.append(transition)
        for effect in found.values():
            effect.users = self.count(effect.transitions)
        return sorted(found.values(), key=lambda each: (each.is_gain, -each.users, each.words))

    @cached_property
    def affected(self) -> list[Transition]:
        """The transitions whose users' active product really changes."""
        hit = {id(each): each for effect in self._all_effects for each in effect.transitions}
        return list(hit.values())

    @property
    def users_affected(self) -> int:
        return self.count(self.affected)

    def is_reached(self, transition: Transition) -> bool:
        return transition.before is None or self._may_count(transition.before.group_id)

    def count(self, transitions: Iterable[Transition]) -> int:
        """The users within reach."""
        return sum(each.users for each in transitions if self.is_reached(each))

    @property
    def goes_beyond_reach(self) -> bool:
        return not all(self.is_reached(each) for e in self.effects for each in e.transitions)

    @property
    def touches_anyone(self) -> bool:
        """Whether existing users gain or lose more than what comes with a longer list."""
        return any(each.words != NEW_USER[2] for each in self.effects)

    def whom(self, transitions: list[Transition]) -> str:
        """Such as "312 users in North members"."""
        groups: Counter[str] = Counter()
        reached = list(filter(self.is_reached, transitions))
        if not reached:
            return BEYOND_REACH
        for each in reached:
            network, cohort = (self.after, each.after) if each.after else (self.before, each.before)
            assert cohort
            groups[network.group(cohort.group_id).name] += each.users
        names = sorted(groups, key=lambda name: (-groups[name], sort_key(name)))
        more = "" if len(names) <= 3 else " group" if len(names) == 4 else " groups"
        words = f"{counted(groups.total(), 'user')} in {listed(names, 3)}{more}"
        return words if len(reached) == len(transitions) else f"{words}, and {BEYOND_REACH}"

    def sentence(self, effect: Effect) -> str:
        return f"{effect.words}, for {self.whom(effect.transitions)}"

    def sentences(self, effects: Iterable[Effect]) -> list[str]:
        return [self.sentence(effect) for effect in effects]

    def may_matter(self, transition: Transition) -> bool:
        cohort = transition.before
        if cohort is None or cohort != transition.after or self._sets_changed:
            return True
        return bool(self._edited) and (
            cohort.group_id in self._touched_groups or not self._edited.isdisjoint(cohort.products)
        )

    @cached_property
    def _touched_groups(self) -> set[int]:
        """Those whose products were edited. Administrators' rights also grow with the lists."""
        touched = {
            group.id
            for group in self.before.groups
            if group.id in self._edited
            or group.type == ADMINISTRATOR
            or not self._edited.isdisjoint(group.products)
        }
        return touched | self.before.expand(touched)

    def _effects_of(self, transition: Transition) -> Iterator[tuple[bool, str, str]]:
        old, new = self.sides(transition)
        is_plain = old and old.role != ADMINISTRATOR and transition.before == transition.after
        found = shifts_anywhere(old, new, self._keys if is_plain else None)
        if old is None or new is None or self._only_follows_lists(transition, old):
            if next(found, None):
                yield NEW_USER if old is None else DELETED_USER if new is None else LISTS_MOVED
            return
        # Values that differ by channel can still move by the very same words.
        places: dict[tuple[bool, str, str], list[Context]] = defaultdict(list)
        contexts: list[Context] = []
        for shift, inside, outside in found:
            contexts = inside + outside
            # A restriction may bind on one channel only.
            there = next((at for at in map(new.in_context, inside) if not is_moot(shift, at)), new)
            for is_gain, words in shift_words(shift, old, there):
                places[is_gain, shift.setting.key, words] += inside
        for (is_gain, key, words), where in places.items():
            inside = [each for each in contexts if each in where]
            outside = [each for each in contexts if each not in where]
            yield is_gain, key, words + where_words(inside, outside, self.after)

    def _only_follows_lists(self, transition: Transition, old: ActiveProduct) -> bool:
        """For administrators whose own products are untouched."""
        if old.role != ADMINISTRATOR or transition.before != transition.after:
            return False
        is_untouched = self._edited.isdisjoint(
            assigned_product.source.id for assigned_product in old.assigned_products
        )
        is_builtin = old.own_group.group_id == self.before.network_admins.id
        return is_untouched and (is_builtin or not self._sets_changed)
