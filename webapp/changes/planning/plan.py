"""What a change would do: its edits, who gains and loses, what follows, and what blocks it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.catalog.entities import Cohort, DirectoryGroup, Entity, Group, Period
from webapp.changes.approval.marks import ApprovalReason, approval_reasons
from webapp.changes.commands.base import Command
from webapp.changes.consequences import Outcome, outcome_later, outcome_of
from webapp.changes.consequences.ownership import OwnershipChanges
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.planning.effects.breaches import PlanBreaches, breaches_of
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.effects.later import LaterImpact, Timeline
from webapp.changes.planning.effects.relevance import Relevance
from webapp.changes.planning.fingerprint import fingerprint_of
from webapp.changes.planning.transitions import Transition, by_cohort
from webapp.changes.problems import Problem
from webapp.changes.wording.breaches import describe_added
from webapp.resolver import Network
from webapp.text.message_codes import to_json
from webapp.text.messages import gettext
from webapp.users.records import User


class Approval(NamedTuple):
    """The proposal that a change carries out, and the second person."""

    proposal_id: int
    approver_id: int | None = None
    requester_id: int | None = None


@dataclass(eq=False, repr=False)
class Plan:
    """The result of `build_plan`. Its costly parts are worked out when they are first read."""

    actor: Actor
    command: Command
    draft: Draft
    before: Network
    after: Network
    # The same two networks without the names of groups that are hidden from the actor.
    shown_before: Network
    shown_after: Network
    # What the command asked for, together with the repairs.
    edits: list[Edit[Entity]]
    user_edits: list[Edit[User]]
    relevance: Relevance
    transitions: list[Transition]
    errors: list[Problem]
    impact: Impact
    # The number of the change, once it is applied.
    change_id: int | None = None
    # The number of the proposal, if it was stored to wait for approval instead.
    proposal_id: int | None = None
    approval: Approval | None = None

    @property
    def is_empty(self) -> bool:
        return not (self.edits or self.user_edits or self.moves or self.draft.audited_writes)

    @property
    def created_id(self) -> int:
        """The id of the product, group, list item or user that the command creates."""
        edits: list[Edit[Entity | User]] = [*self.draft.asked, *self.draft.asked_of_users]
        return next(edit.subject.id for edit in edits if edit.before is None)

    @cached_property
    def moves(self) -> list[Transition]:
        """The users who change cohort without being named one by one."""
        return [transition for transition in self.transitions if transition.is_unnamed_move]

    @cached_property
    def cohort_transitions(self) -> list[Transition]:
        """For storing the change. There can be very many."""
        return list(by_cohort(self.transitions))

    @cached_property
    def cohort_moves(self) -> list[Transition]:
        return [transition for transition in self.cohort_transitions if transition.is_unnamed_move]

    @cached_property
    def edits_groups(self) -> bool:
        return any(isinstance(edit.subject, Group | DirectoryGroup) for edit in self.edits)

    @cached_property
    def changed_periods(self) -> set[Period]:
        """The periods that assignments get, or lose without being unassigned."""
        unassigned = Cohort(0)
        cohort_pairs = {
            (transition.before or unassigned, transition.after)
            for transition in self.transitions
            if transition.after and transition.before != transition.after
        }
        pairs: list[tuple[Cohort | Group, Cohort | Group]] = list(cohort_pairs)
        for before, after in self.edits:
            if isinstance(after, Group):
                pairs.append((before if isinstance(before, Group) else unassigned, after))
        return {
            period
            for old, new in pairs
            for period in old.periods ^ new.periods
            if period.product_id in new.products
        }

    @cached_property
    def outcome(self) -> Outcome:
        """What happens to money and holdings."""
        return Outcome() if self.errors else outcome_of(self.draft, self._ownership)

    @cached_property
    def _ownership(self) -> OwnershipChanges:
        return OwnershipChanges(
            self.draft, list(filter(self._may_change_ownership, self.transitions))
        )

    def _may_change_ownership(self, transition: Transition) -> bool:
        if transition.moved:
            return transition.moved.moving.relevance.has_consequences
        return not transition.is_staying or (
            self.relevance.has_consequences and self.impact.may_matter(transition)
        )

    @cached_property
    def breaches(self) -> PlanBreaches:
        """The breaches of rules that the change adds, and those that its new rules find."""
        if self.errors:
            return PlanBreaches({}, {})
        return breaches_of(self.draft, self.transitions, self.impact, self.relevance)

    @cached_property
    def approval_reasons(self) -> list[ApprovalReason]:
        """Why it needs a second person, unless it is made on the command line."""
        if self.errors:
            return []
        return approval_reasons(self.draft, filter(self.impact.may_matter, self.transitions))

    @property
    def must_wait(self) -> bool:
        return self.actor.user is not None and bool(self.approval_reasons)

    @cached_property
    def blockers(self) -> list[Problem]:
        if self.errors:
            return self.errors
        breaches = describe_added(self.breaches.added, self.draft)
        return [*map(Problem, breaches), *self.outcome.blockers]

    @property
    def consequences(self) -> list[str]:
        """Messages on what goes beyond the request."""
        messages = list(self.draft.side_effects)
        if any(transition.removes_users for transition in self.transitions):
            messages.append(
                gettext("Removing or purging a user is final: no undo brings them back.")
            )
        return messages + self.outcome.words

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.impact, self.edits)

    @property
    def timed(self) -> dict[int, list[Transition]]:
        """By coming start or end of an assignment: the transitions that it may affect."""
        return self.timeline.concerned

    @property
    def later(self) -> list[LaterImpact]:
        """What the change will begin to do when a timed assignment starts or ends."""
        return self.timeline.shown

    @cached_property
    def later_consequences(self) -> dict[int, list[str]]:
        """By moment of `later`: the consequences then, except those that happen at once."""
        immediate = [to_json(message) for message in self.outcome.words]
        return {
            moment: [
                message
                for message in outcome_later(self.draft, impact.affected, moment)
                if to_json(message) not in immediate
            ]
            for moment, impact in self.later
        }

    @property
    def users_affected_only_later(self) -> int:
        return self.impact.count(self.timeline.affected_only_later)

    @property
    def users_affected(self) -> int:
        """How many users within the actor's reach are affected, now or later."""
        return self.impact.users_affected + self.users_affected_only_later

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two plans with the same outcome, whatever else changed in between."""
        return fingerprint_of(self)
