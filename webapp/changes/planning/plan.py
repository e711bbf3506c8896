"""What a change would do: its edits, who gains and loses, what follows, and what blocks it."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from webapp.access.actor import Actor
from webapp.catalog.entities import Cohort, Entity, Group, Period
from webapp.changes.commands.base import Command
from webapp.changes.consequences import Outcome, outcome_later, outcome_of
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.planning.impact import BEYOND_REACH, Impact
from webapp.changes.planning.later import Timeline
from webapp.changes.planning.relevance import relevance_of
from webapp.changes.planning.repairs import repair_entities, repair_users
from webapp.changes.planning.transitions import Transition, transitions_of
from webapp.changes.planning.validation.entities import entity_problems
from webapp.changes.planning.validation.users import user_problems
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import (
    Difference,
    broker_differences,
    cohort_differences,
    entity_differences,
    title_of,
    user_differences,
)
from webapp.text.messages import listed
from webapp.text.reading import counted
from webapp.users.records import GONE, User


class Step(NamedTuple):
    """One edit in words."""

    verb: str
    title: str
    differences: list[Difference]
    subject: Entity | User | None = None

    def __str__(self) -> str:
        return f"{self.verb} {self.title}"


class Plan:
    def __init__(
        self, actor: Actor, command: Command, last_id: int, input_problems: Sequence[Problem] = ()
    ) -> None:
        self.actor, self.command = actor, command
        self.draft = draft = Draft(actor, last_id)
        draft.problems += input_problems
        command.edit(draft)
        draft.asked, draft.asked_of_users = draft.edits(), draft.user_edits()
        repair_entities(draft)
        repair_users(draft)
        self.before, self.after = draft.base, draft.network
        # For wording what the actor reads. The history is written from the two above.
        self.shown_before = self.before.hiding(actor.hidden_groups)
        self.shown_after = self.after.hiding(actor.hidden_groups)
        self.edits, self.user_edits = draft.edits(), draft.user_edits()
        self.relevance = relevance_of(draft)
        self.transitions = transitions_of(draft, self.relevance.products)
        # Faults leave no sound network to resolve, so a plan that has them has no impact.
        self.errors: list[Problem] = [
            *draft.problems,
            *entity_problems(draft),
            *user_problems(draft, self.transitions),
        ]
        if draft.is_undo and not self.errors:
            self.errors += _overwritten(self)
        since = self.shown_before.at(-math.inf) if draft.is_settling else self.shown_before
        self.impact = Impact(
            since,
            self.shown_after,
            self.edits,
            [] if self.errors else self._transitions_with_impact(),
            self.relevance.keys,
            actor.may_count,
        )
        # The number of the change, once it is applied.
        self.change_id: int | None = None

    def _transitions_with_impact(self) -> list[Transition]:
        """Removed users are allowed nothing, in whichever group they are kept."""
        move = self.draft.bulk_move
        if move and move.users.removed_users == "only":
            return [each for each in self.transitions if not each.is_in_bulk_move]
        return self.transitions

    @cached_property
    def outcome(self) -> Outcome:
        if self.errors:
            return Outcome()
        moved = (
            each
            for each in self.transitions
            if not each.is_staying
            or (self.relevance.has_consequences and self.impact.may_matter(each))
        )
        return outcome_of(self.draft, list(moved))

    @property
    def blockers(self) -> list[Problem]:
        return self.errors or self.outcome.blockers

    @property
    def consequences(self) -> list[str]:
        statuses = (each.statuses for each in self.transitions if each.statuses)
        is_final = any(old not in (None, new) and new in GONE for old, new in statuses)
        final = ["Removing or purging a user is final: no undo brings them back."]
        return self.draft.side_effects + final * is_final + self.outcome.words

    @cached_property
    def moves(self) -> list[Transition]:
        """The users who change cohort without being named one by one."""
        return [each for each in self.transitions if each.cohort_id and each.before != each.after]

    @cached_property
    def reassigns(self) -> bool:
        return any(isinstance(edit.subject, Group) for edit in self.edits)

    @cached_property
    def changed_periods(self) -> set[Period]:
        """Those that assignments get, and those that they lose without being unassigned."""
        pairs = {
            (each.before or Cohort(0), each.after)
            for each in self.transitions
            if each.after and each.before != each.after
        }
        groups = [
            (e.before or Cohort(0), e.after) for e in self.edits if isinstance(e.after, Group)
        ]
        sides: list[Any] = [*pairs, *groups]
        return {
            period
            for old, new in sides
            for period in old.periods ^ new.periods
            if period.product_id in new.products
        }

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.impact, self.edits)

    @property
    def timed(self) -> dict[int, list[Transition]]:
        """By each coming start or end, whom it concerns among those whom the change may touch."""
        return self.timeline.concerned

    @property
    def later(self) -> list[tuple[int, Impact]]:
        """What the change will begin to do when a timed assignment starts or ends."""
        return self.timeline.shown

    @property
    def users_affected_only_later(self) -> int:
        return self.impact.count(self.timeline.affected_only_later)

    @property
    def users_affected(self) -> int:
        """Now or later, within the actor's reach."""
        return self.impact.users_affected + self.users_affected_only_later

    @property
    def created_id(self) -> int:
        """The id of the product, group, list item or user that the command creates."""
        edits: list[Edit[Entity | User]] = [*self.draft.asked, *self.draft.asked_of_users]
        return next(edit.subject.id for edit in edits if edit.before is None)

    @cached_property
    def later_lines(self) -> list[tuple[int, list[str]]]:
        """For each of those moments, its effects and then what follows from them."""
        found = []
        for moment, then in self.later:
            following = outcome_later(self.draft, then.affected, moment)
            new = [words for words in following if words not in self.outcome.words]
            found.append((moment, then.sentences(then.effects) + new))
        return found

    @property
    def is_empty(self) -> bool:
        return not (self.edits or self.user_edits or self.moves or self.draft.audited_writes)

    def steps(self, most: int | None = None) -> Iterator[Step]:
        """The edits in words, with at most so many of each sort, as far as the actor may see."""
        before, after = self.shown_before, self.shown_after
        for edit in self._shown_edits[:most]:
            differences = entity_differences(edit, before, after) if edit.after else []
            yield Step(_verb(edit), title_of(edit.subject), differences, edit.subject)
        edits = self._shown_user_edits[:most]
        brokers = {each for edit in edits for side in edit if side for each in side.brokers}
        names = {key: user.username for key, user in self.draft.find_users(brokers).items()}
        for user_edit in edits:
            old, new = (side.brokers if side else () for side in user_edit)
            differences = user_differences(user_edit, before, after)
            differences += broker_differences(old, new, names)
            user = user_edit.before or user_edit.subject
            yield Step(
                _verb(user_edit), title_of(user), differences if user_edit.after else [], user
            )
        for write in self.draft.audited_writes:
            yield Step(
                "Change",
                f"{write.collection.removesuffix('s')} {write.name}",
                list(write.differences),
            )
        yield from list(self._move_steps())[:most]
        # Repairs reach what the actor never named. One step for each sort, so as not to count.
        if len(self._shown_edits) < len(self.edits):
            yield Step("Change", "products or groups that you may not see", [])
        if len(self._shown_user_edits) < len(self.user_edits) or not all(
            map(self.impact.is_reached, self.moves)
        ):
            yield Step("Change", BEYOND_REACH, [])

    @cached_property
    def _shown_edits(self) -> list[Edit[Entity]]:
        return [edit for edit in self.edits if not edit.before or self.actor.sees(edit.before)]

    @cached_property
    def _shown_user_edits(self) -> list[Edit[User]]:
        actor = self.actor
        if actor.is_network_admin:
            return self.user_edits
        return [
            edit
            for edit in self.user_edits
            if not edit.before or edit.before.id == actor.id or actor.reach.includes(edit.before)
        ]

    def steps_beyond(self, most: int) -> int:
        """How many edits `steps(most)` leaves out."""
        sorts = (self._shown_edits, self._shown_user_edits, list(self._move_steps()))
        return sum(max(0, len(each) - most) for each in sorts)

    def _move_steps(self) -> Iterator[Step]:
        users: dict[tuple[Difference, ...], int] = {}
        for move in filter(self.impact.is_reached, self.moves):
            same = tuple(cohort_differences(move.before, move.after, self.before, self.after))
            users[same] = users.get(same, 0) + move.users
        for differences, number in sorted(users.items()):
            yield Step("Change", counted(number, "user"), list(differences))

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two plans with the same outcome, whatever else moved in between."""
        outcome = (
            [(str(step), step.differences) for step in self.steps()],
            [self.impact.sentence(effect) for effect in self.impact.effects],
            self.later_lines,
            self.consequences,
            list(map(str, self.blockers)),
        )
        return hashlib.sha256(repr(outcome).encode()).hexdigest()[:32]


def _overwritten(plan: Plan) -> list[Problem]:
    """Where an undo would need repairs, something later has come to rest on what it takes back."""
    draft = plan.draft
    asked = {edit.subject.id: edit.after for edit in (*draft.asked, *draft.asked_of_users)}
    every: list[Edit[Entity | User]] = [*plan.edits, *plan.user_edits]
    used_by = [
        edit.before or edit.subject
        for edit in every
        if asked.get(edit.subject.id, edit.before) != edit.after
    ]
    actor = plan.actor
    names = [
        title_of(each)
        for each in used_by
        if (actor.reach.includes(each) if isinstance(each, User) else actor.sees(each))
    ]
    reached = [
        move for move in plan.moves if not move.before or actor.may_count(move.before.group_id)
    ]
    is_partial = len(names) < len(used_by) or len(reached) < len(plan.moves)
    if users := sum(move.users for move in reached):
        names.append(counted(users, "user"))
    if is_partial:
        names.append("something that you may not see")
    message = (
        f"Later changes rest on this one: it is now used by {listed(names)}. Undo those first."
    )
    return [Problem(message)] if names else []


def _verb(edit: Edit[Entity] | Edit[User]) -> str:
    return "Create" if edit.before is None else "Delete" if edit.after is None else "Change"
