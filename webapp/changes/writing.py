"""Writing a plan, in steps between which a large change takes its locks."""

import secrets
from itertools import groupby

import sqlalchemy as sa

from webapp.changes.history.recording import prepare_entries, record
from webapp.changes.locks import NetworkState
from webapp.changes.planning.plan import Plan
from webapp.changes.side_effects import apply_user_side_effects, publish_change_events
from webapp.changes.store import store_entities
from webapp.changes.store_users import UserRows
from webapp.models import EntryRow, NetworkRow, ProfileWordRow, UserRow, UserWordRow, now
from webapp.models.bulk import check_references_now, update_where


class Writing:
    """Making one only reads. Its methods are called in their order, in one transaction."""

    def __init__(self, plan: Plan, state: NetworkState) -> None:
        self._plan = plan
        self._stamp = state.stamp
        self._revision = state.revision + 1
        # Events name those who are affected, which is slow to work out where users differ.
        _ = plan.impact.affected
        self._entries = prepare_entries(plan, self._revision)
        self._users = UserRows(plan, self._revision)

    def stage(self) -> None:
        """Optional, and needs no lock."""
        self._entries.stage()
        self._users.stage()

    def begin(self, comment: str) -> None:
        """Adds the history and new users. Changes must be locked out, but not yet payments."""
        self._plan.change_id = self._revision
        record(self._plan, self._revision, now(), comment, self._entries)
        self._users.store_new()

    def check_references(self) -> None:
        """Optional. It takes this work out of the commit, for which payments wait."""
        check_references_now(EntryRow, UserWordRow, ProfileWordRow)
        # Otherwise a user's group may be yet to be stored.
        if not self._plan.edits:
            check_references_now(UserRow)

    def finish(self, keep_session: int | None) -> None:
        """Payments must be locked out as well."""
        plan, revision = self._plan, self._revision
        publish_change_events(plan, revision)
        for consequence in plan.outcome.consequences:
            consequence.carry_out(revision)
        store_entities(plan.edits, revision)
        self._users.store()
        for kind, writes in groupby(plan.draft.audited_writes, lambda write: type(write)):
            kind.store_all(list(writes), plan.before)
        apply_user_side_effects(plan, keep_session)
        # Snapshots hold no users, so a change to users alone keeps every worker's snapshot valid.
        stamp = secrets.token_hex(8) if plan.edits else self._stamp
        update_where(
            NetworkRow, sa.true(), revision=revision, stamp=stamp, last_id=plan.draft.last_id
        )
