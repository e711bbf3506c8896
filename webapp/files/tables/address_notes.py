"""Warnings about e-mail addresses that suggest a row has met the wrong user, or missed one."""

from collections.abc import Mapping

import sqlalchemy as sa

from webapp.changes.planning.draft import Draft
from webapp.models import UserRow, db, is_in
from webapp.text.messages import gettext, ngettext, quoted

_MOST_NOTES = 20


def address_notes(draft: Draft, row_of: Mapping[int, int]) -> list[str]:
    """`row_of` gives the row of each imported user, by their id."""
    edits = [(row, *draft.users[user_id]) for user_id, row in row_of.items()]
    given = [(row, old, new) for row, old, new in edits if new and new.email]
    fresh = [
        each for each in given if not each[1] or each[1].email.lower() != each[2].email.lower()
    ]
    owners = _stored_owners(draft, {new.email.lower() for _, _, new in fresh})
    fresh_rows = {row for row, _, _ in fresh}
    owners |= {new.email.lower(): new.username for row, _, new in given if row not in fresh_rows}
    notes: list[str] = []
    for row, old, new in fresh:
        if old and old.email:
            notes.append(
                gettext(
                    "Row {row} replaces the e-mail address of {user}: {old} becomes {new}.",
                    row=str(row),
                    user=quoted(new.username),
                    old=quoted(old.email),
                    new=quoted(new.email),
                )
            )
        if (owner := owners.setdefault(new.email.lower(), new.username)) != new.username:
            notes.append(
                gettext(
                    "Row {row} has a duplicate e-mail address: {user} gets {address}, "
                    "which {owner} has too.",
                    row=str(row),
                    user=quoted(new.username),
                    address=quoted(new.email),
                    owner=quoted(owner),
                )
            )
    if more := len(notes[_MOST_NOTES:]):
        notes[_MOST_NOTES:] = [
            ngettext(
                "{count} more address is replaced or a duplicate.",
                "{count} more addresses are replaced or duplicates.",
                more,
            )
        ]
    return notes


def _stored_owners(draft: Draft, addresses: set[str]) -> dict[str, str]:
    """Among the users whose address the importer may see, and whom the file does not name."""
    actor = draft.actor
    if not addresses or not actor.has_field_permission(
        "visible", actor.network.find("profile_fields", "email")
    ):
        return {}
    query = sa.select(UserRow.id, UserRow.email, UserRow.username).where(
        is_in(sa.func.lower(UserRow.email, type_=sa.Text), addresses), actor.reach.condition()
    )
    return {
        row.email.lower(): row.username
        for row in db.session.execute(query.order_by(UserRow.id))
        if not (edit := draft.users.get(row.id)) or (edit.after and edit.after.email == row.email)
    }
