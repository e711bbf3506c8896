"""Warnings about e-mail addresses that suggest a row matched the wrong user, or none."""

from collections.abc import Mapping

import sqlalchemy as sa

from webapp.changes.planning.draft import Draft
from webapp.models import UserRow, db, is_in
from webapp.text.messages import gettext, ngettext, quoted
from webapp.users.records import User

_MOST_NOTES = 20


def address_notes(draft: Draft, row_of: Mapping[int, int]) -> list[str]:
    """Notes on replaced and duplicate addresses. `row_of` gives each user's row, by user id."""
    new_addresses: list[tuple[int, User | None, User]] = []
    # User names by lower-case address.
    unchanged_owners: dict[str, str] = {}
    for user_id, row in row_of.items():
        old, new = draft.users[user_id]
        if not new or not new.email:
            continue
        if old and old.email.lower() == new.email.lower():
            unchanged_owners[new.email.lower()] = new.username
        else:
            new_addresses.append((row, old, new))
    owners = _stored_owners(draft, {user.email.lower() for _, _, user in new_addresses})
    owners |= unchanged_owners
    notes: list[str] = []
    for row, old, new in new_addresses:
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
    """User names by address, of the stored users who keep an address that the importer may see."""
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
