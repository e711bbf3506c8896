"""Writing a change's history, in the change's own transaction."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from webapp.changes.history.titles import title_columns
from webapp.changes.history.versions import (
    Image,
    changed_parts,
    cohort_image,
    image_of,
    user_image,
    whole_image,
)
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import unnamed_users
from webapp.changes.wording.differences import (
    Difference,
    cohort_differences,
    entity_differences,
    user_differences,
)
from webapp.models import ChangeRow, EntryRow, UserRow
from webapp.models.bulk import insert_rows, insert_selected, temporary_rows, temporary_table
from webapp.models.prepared import PreparedRows
from webapp.text.message_codes import to_json
from webapp.text.names import search_form
from webapp.users.records import USERS

CONFIGURATION_LOG, USER_LOG = "configuration", "users"
_CONTENT = ("before", "after", "differences", "folded_text")
_MOVES = temporary_table(
    "cohort_entries", *(sa.Column(name, EntryRow.__table__.c[name].type) for name in _CONTENT)
)


def prepare_entries(plan: Plan, revision: int) -> PreparedRows:
    return PreparedRows(EntryRow, ({"change_id": revision} | entry for entry in _entries(plan)))


def record(plan: Plan, revision: int, at: datetime, comment: str, entries: PreparedRows) -> None:
    """Call this before the users are stored, while their old cohorts still select them."""
    change = {
        "id": revision,
        "at": at,
        "actor_id": plan.draft.author.id,
        **(plan.approval._asdict() if plan.approval else {}),
        "is_exempt": plan.actor.user is None and bool(plan.approval_reasons),
        **title_columns(plan.command.history_title(plan.before)),
        "consequences": [to_json(message) for message in plan.outcome.lasting],
    }
    insert_rows(ChangeRow, [change | {"comment": comment, "folded_comment": search_form(comment)}])
    entries.insert()
    for is_in_bulk_move in (True, False):
        _record_moves(plan, revision, is_in_bulk_move)


def _entries(plan: Plan) -> Iterator[dict[str, Any]]:
    for edit in plan.edits:
        entity = edit.subject
        before, after = (image_of(side) if side else None for side in edit)
        differences = entity_differences(edit, plan.before, plan.after) if edit.after else []
        subject = {
            "log": CONFIGURATION_LOG,
            "collection": entity.collection,
            "subject_id": entity.id,
        }
        former = [
            difference.old
            for difference in differences
            if difference.field == "name" and difference.old
        ]
        names = _name_columns(entity.name, entity.key, *former)
        yield subject | names | _content_columns(before, after, differences)
    for user_edit in plan.user_edits:
        user = user_edit.subject
        before, after = (user_image(side) if side else None for side in user_edit)
        if before and after:
            before, after = changed_parts(before, after)
        else:
            before, after = before and whole_image(before), after and whole_image(after)
        differences = (
            user_differences(user_edit, plan.before, plan.after) if user_edit.after else []
        )
        subject = {"log": USER_LOG, "collection": USERS, "subject_id": user.id}
        yield subject | _name_columns(user.username) | _content_columns(before, after, differences)
    for write in plan.draft.audited_writes:
        subject = {
            "log": USER_LOG if write.collection == USERS else CONFIGURATION_LOG,
            "collection": write.collection,
            "subject_id": write.subject_id,
        }
        yield subject | _name_columns(write.name) | _content_columns({}, {}, write.differences)


def _name_columns(*names: str) -> dict[str, str]:
    return {"subject_name": names[0], "folded_subject": search_form(" ".join(names))}


def _content_columns(
    before: Image | None, after: Image | None, differences: Sequence[Difference]
) -> dict[str, Any]:
    # Profile values stay out of the search, which would otherwise reveal hidden ones.
    public = (
        difference
        for difference in differences
        if difference.field not in ("name", "email")
        and not difference.field.startswith(("profile.", "directory_record."))
    )
    return {
        "before": before,
        "after": after,
        "differences": [difference.to_json() for difference in differences],
        "folded_text": search_form(" ".join(difference.search_text for difference in public)),
    }


def _record_moves(plan: Plan, revision: int, is_in_bulk_move: bool) -> None:
    contents = [
        {"id": move.cohort_id}
        | _content_columns(
            *changed_parts(cohort_image(move.before), cohort_image(move.after)),
            cohort_differences(move.before, move.after, plan.before, plan.after),
        )
        for move in plan.cohort_moves
        if move.is_in_bulk_move == is_in_bulk_move and move.before and move.after
    ]
    if not contents:
        return
    columns: dict[str, Any] = {
        "change_id": sa.literal(revision),
        "log": sa.literal(USER_LOG),
        "collection": sa.literal(USERS),
        "subject_id": UserRow.id,
        "subject_name": UserRow.username,
        "folded_subject": UserRow.search_username,
        **{name: _MOVES.c[name] for name in _CONTENT},
    }
    moved = sa.select(*columns.values()).where(
        UserRow.cohort_id == _MOVES.c.id, unnamed_users(plan.draft, is_in_bulk_move)
    )
    with temporary_rows(_MOVES, contents):
        insert_selected(EntryRow, columns, moved)
