"""Writing a plan's users and cohorts to their tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from webapp.access.word_search import profile_word_rows, word_rows
from webapp.catalog.entities import (
    Cohort,
)
from webapp.changes.cohort_log import log_cohort_update
from webapp.changes.planning.draft import Draft, Edit, TwoStepEnrolment
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import unnamed_users
from webapp.changes.store import assignment_rows, release_unique_names
from webapp.logins.totp import store_recovery_codes
from webapp.models import (
    BrokeringRow,
    CohortDirectoryGroupRow,
    CohortProductRow,
    CohortRow,
    ProfileWordRow,
    UserRow,
    UserWordRow,
    db,
    is_in,
)
from webapp.models.bulk import (
    delete_where,
    insert_rows,
    temporary_rows,
    temporary_table,
    update_where,
)
from webapp.models.prepared import PreparedRows
from webapp.network.cohorts import digest_of, signature_of
from webapp.text.names import fold, identity, search_form, sort_key
from webapp.users.records import User

_TARGETS = temporary_table(
    "cohort_targets", sa.Column("cohort_id", sa.BigInteger), sa.Column("group_id", sa.BigInteger)
)


class UserRows:
    """Works out the rows first, which only reads, and stores them later."""

    def __init__(self, plan: Plan, revision: int) -> None:
        self._plan = plan
        self._revision = revision
        edits = plan.user_edits
        cohorts = {edit.after.cohort for edit in edits if edit.after}
        cohorts |= {move.after for move in plan.cohort_moves if move.after}
        self._cohort_ids, new_cohorts = _cohort_ids(cohorts, plan.draft)
        self._cohorts = list(_cohort_rows(new_cohorts))
        self._updated = PreparedRows(UserRow, _updated_rows(edits, self._cohort_ids, revision))
        created = (new for old, new in edits if new and not old)
        self._created = PreparedRows(
            UserRow, (_user_row(user, self._cohort_ids, revision) for user in created)
        )
        self._words = _WordRows(UserWordRow, edits, _searched_texts, word_rows)
        self._profile_words = _WordRows(ProfileWordRow, edits, _profile_texts, profile_word_rows)

    def stage(self) -> None:
        for rows in (self._updated, self._created, self._words.new, self._profile_words.new):
            rows.stage()

    def store_new(self) -> None:
        """Stores the rows that nobody can see or wait for before the commit."""
        for rows in self._cohorts:
            rows.insert()
        # A new user may take a name that has to be given up first.
        if not any(map(_gives_up_name, self._plan.user_edits)):
            self._store_created_and_words()

    def store(self) -> None:
        """Call this after `store_new`."""
        plan, edits = self._plan, self._plan.user_edits
        if plan.cohort_moves:
            _move_cohorts(plan, self._cohort_ids, self._revision)
        deleted_ids = (edit.subject.id for edit in edits if not edit.after)
        delete_where(UserRow, is_in(UserRow.id, deleted_ids))
        renamed = [
            {"id": new.id} for old, new in edits if old and new and old.username != new.username
        ]
        release_unique_names(UserRow, renamed, "folded_username")
        # The update takes the rows in any order, so an id must be free before it passes on.
        with_other_id = (
            new.id
            for old, new in edits
            if old and new and old.external_id not in ("", new.external_id)
        )
        update_where(UserRow, is_in(UserRow.id, with_other_id), external_id=None)
        self._updated.update()
        self._store_created_and_words()
        _store_brokers(edits)
        _delete_emptied_cohorts(plan)
        if recounted := _recounted_cohorts(plan):
            log_cohort_update(self._revision, recounted)

    def _store_created_and_words(self) -> None:
        self._created.insert()
        self._words.store()
        self._profile_words.store()


class _WordRows:
    """The rows of one search index, for the users who are new or whose texts change."""

    def __init__(
        self,
        table: type[UserWordRow | ProfileWordRow],
        edits: Sequence[Edit[User]],
        texts_of: Callable[[User], object],
        rows_of: Callable[[User], Iterable[dict[str, Any]]],
    ) -> None:
        changed = [
            (old, new) for old, new in edits if new and (not old or texts_of(old) != texts_of(new))
        ]
        self._table = table
        self._outdated_ids = [new.id for old, new in changed if old]
        self.new = PreparedRows(table, (row for _, user in changed for row in rows_of(user)))

    def store(self) -> None:
        delete_where(self._table, is_in(self._table.user_id, self._outdated_ids))
        self._outdated_ids = []
        self.new.insert()


def _gives_up_name(edit: Edit[User]) -> bool:
    old, new = edit
    if old is None:
        return False
    return new is None or (old.username, old.external_id) != (new.username, new.external_id)


def _profile_texts(user: User) -> object:
    return user.profile, user.private_fields


def _searched_texts(user: User) -> tuple[str, str, str]:
    return user.username, user.name, user.email


def _move_cohorts(plan: Plan, cohort_ids: Mapping[Cohort, int], revision: int) -> None:
    for is_in_bulk_move in (True, False):
        targets = [
            {
                "id": move.cohort_id,
                "cohort_id": cohort_ids[move.after],
                "group_id": move.after.group_id,
            }
            for move in plan.cohort_moves
            if move.is_in_bulk_move == is_in_bulk_move and move.after
        ]
        if not targets:
            continue
        # The revision keeps a user whom the bulk move has just moved from moving on again.
        is_moving = (UserRow.cohort_id == _TARGETS.c.id) & (UserRow.revision != revision)
        with temporary_rows(_TARGETS, targets):
            update_where(
                UserRow,
                is_moving & unnamed_users(plan.draft, is_in_bulk_move),
                cohort_id=_TARGETS.c.cohort_id,
                group_id=_TARGETS.c.group_id,
                revision=revision,
            )


def _recounted_cohorts(plan: Plan) -> set[Cohort]:
    return {
        cohort
        for transition in plan.cohort_transitions
        if transition.before != transition.after or len(set(transition.statuses or ())) > 1
        for cohort in (transition.before, transition.after)
        if cohort
    }


def _store_brokers(edits: Sequence[Edit[User]]) -> None:
    users = [new for old, new in edits if new and new.brokers != (old.brokers if old else ())]
    delete_where(BrokeringRow, is_in(BrokeringRow.member_id, (user.id for user in users)))
    insert_rows(
        BrokeringRow,
        [
            {"member_id": user.id, "broker_id": broker_id, "position": position}
            for user in users
            for position, broker_id in enumerate(user.brokers)
        ],
    )


def _delete_emptied_cohorts(plan: Plan) -> None:
    old_cohorts = {edit.before.cohort for edit in plan.user_edits if edit.before}
    old_cohorts |= {move.before for move in plan.cohort_moves if move.before}
    if old_cohorts:
        is_empty = ~sa.exists().where(UserRow.cohort_id == CohortRow.id)
        delete_where(CohortRow, is_in(CohortRow.digest, map(digest_of, old_cohorts)) & is_empty)


def store_two_step_enrolment(enrolment: TwoStepEnrolment) -> None:
    store_recovery_codes(enrolment.user_id, enrolment.recovery_code_hashes)
    update_where(UserRow, UserRow.id == enrolment.user_id, totp_step=enrolment.used_step)


def _cohort_ids(cohorts: set[Cohort], draft: Draft) -> tuple[dict[Cohort, int], dict[Cohort, int]]:
    """The ids of all the cohorts, and of those among them that are not stored yet."""
    by_digest = {digest_of(cohort): cohort for cohort in cohorts}
    query = sa.select(CohortRow.digest, CohortRow.id).where(is_in(CohortRow.digest, by_digest))
    ids = {by_digest[digest]: id_ for digest, id_ in db.session.execute(query)} if cohorts else {}
    new = {cohort: draft.new_id() for cohort in cohorts if cohort not in ids}
    return ids | new, new


def _cohort_rows(ids: Mapping[Cohort, int]) -> Iterator[PreparedRows]:
    cohorts = (
        {
            "id": cohort_id,
            "group_id": cohort.group_id,
            "signature": signature_of(cohort),
            "digest": digest_of(cohort),
            "home_group_id": cohort.home_group_id,
        }
        for cohort, cohort_id in ids.items()
    )
    yield PreparedRows(CohortRow, cohorts)
    assignments = (
        {"cohort_id": cohort_id} | row
        for cohort, cohort_id in ids.items()
        for row in assignment_rows(cohort.assigned)
    )
    yield PreparedRows(CohortProductRow, assignments)
    memberships = (
        {"cohort_id": cohort_id, "directory_group_id": directory_group_id}
        for cohort, cohort_id in ids.items()
        for directory_group_id in cohort.directory_groups
    )
    yield PreparedRows(CohortDirectoryGroupRow, memberships)


def _updated_rows(
    edits: Sequence[Edit[User]], cohort_ids: Mapping[Cohort, int], revision: int
) -> Iterator[dict[str, Any]]:
    """They leave out the columns that change for nobody, whose indexes then stay as they are."""
    rows, changed = [], {"id", "cohort_id", "revision"}
    for old, new in edits:
        if old and new:
            rows.append(row := _user_row(new, cohort_ids, revision))
            changed.update(key for key, value in _own_columns(old).items() if row[key] != value)
    if "username" in changed:
        # It is released first, even if only the letter case changes.
        changed.add("folded_username")
    return ({key: value for key, value in row.items() if key in changed} for row in rows)


def _user_row(user: User, cohort_ids: Mapping[Cohort, int], revision: int) -> dict[str, Any]:
    return _own_columns(user) | {"cohort_id": cohort_ids[user.cohort], "revision": revision}


def _own_columns(user: User) -> dict[str, Any]:
    return {
        "id": user.id,
        "username": user.username,
        "folded_username": fold(user.username),
        "username_identity": identity(user.username),
        "search_username": search_form(user.username),
        "sort_key": sort_key(user.username),
        "name": user.name,
        "email": user.email,
        "profile": user.profile,
        "private_fields": " ".join(map(str, sorted(user.private_fields))),
        "status": user.status,
        "group_id": user.group_id,
        "registered_by": user.registered_by,
        "external_id": user.external_id or None,
        "directory_record": user.directory_record.to_json() or None,
        **user.login._asdict(),
    }
