"""The reverse of a change, as a new change. What has changed since is never overwritten."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from webapp.catalog.registry import catalog_of
from webapp.catalog.text import counted, listed
from webapp.catalog.things import Assignments, Cohort
from webapp.changes import history, operations
from webapp.changes.differences import heading_of
from webapp.changes.draft import Draft
from webapp.changes.images import (
    Image,
    assignments_in,
    cohort_image,
    image_of,
    thing_from,
    user_image,
    user_with,
)
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.models import (
    AccountRow,
    AdRow,
    CardRow,
    ChangeRow,
    CommissionRow,
    DeliveryMethodRow,
    EntryRow,
    OrderRow,
    ScheduledPaymentRow,
    among,
    db,
)
from webapp.network.users import GONE, PENDING, PURGED, USERS, User, users_by_id

_MOST_CONFLICTS = 50
_TRACES = (
    AccountRow.owner_id,
    AdRow.user_id,
    CardRow.user_id,
    DeliveryMethodRow.user_id,
    OrderRow.buyer_id,
    CommissionRow.broker_id,
    CommissionRow.member_id,
    ScheduledPaymentRow.payer_id,
    ScheduledPaymentRow.payee_id,
    ScheduledPaymentRow.actor_id,
    ChangeRow.actor_id,
)
# The fields of an image whose parts are reverted one by one.
_NESTED = ("settings", "fields", "profile", "assigned")
_ABSENT = object()


def latest_undoable() -> int | None:
    """Passwords and personal limits leave no images, and so are passed over."""
    has_image = EntryRow.before.is_(None) | (sa.cast(EntryRow.before, sa.Text) != "{}")
    return db.session.scalar(
        sa.select(EntryRow.change_id).where(has_image).order_by(EntryRow.id.desc()).limit(1)
    )


def undo(draft: Draft, change_id: int) -> None:
    change = db.session.get(ChangeRow, change_id)
    if change is None:
        raise Refused([Problem(f"There is no change {change_id}.")])
    if not history.is_wholly_visible(change_id, draft.actor):
        raise Forbidden(
            [Problem("This change reaches further than you may see, so you cannot undo it.")]
        )
    draft.is_undo = True
    columns = (
        EntryRow.shelf,
        EntryRow.subject_id,
        EntryRow.subject_name,
        EntryRow.before,
        EntryRow.after,
    )
    entries = db.session.execute(sa.select(*columns).where(EntryRow.change_id == change_id)).all()
    undoing = _Undoing(draft, change_id, [entry for entry in entries if entry.shelf == USERS])
    for entry in entries:
        (undoing.user if entry.shelf == USERS else undoing.thing)(entry)
    lasting = [
        *change.consequences,
        *(f"{what}: {listed(who)}." for what, who in undoing.lasting.items()),
    ]
    draft.side_effects += [
        f"Does not come back: {words[0].lower()}{words[1:]}" for words in lasting
    ]
    if not (draft.edits() or draft.user_edits() or draft.problems):
        reason = " ".join(draft.side_effects) or "Everything is already as it was before it."
        raise Refused([Problem(f"There is nothing to undo in change {change_id}. {reason}")])


class _Undoing:
    def __init__(self, draft: Draft, change_id: int, user_entries: list[Any]) -> None:
        self.draft, self.change_id = draft, change_id
        self.users = users_by_id(entry.subject_id for entry in user_entries)
        at_risk = [
            e.subject_id
            for e in user_entries
            if e.before is None or e.before.get("status") == PENDING
        ]
        self.traced = {
            each
            for column in _TRACES
            if at_risk
            for each in db.session.scalars(
                sa.select(column).where(among(column, at_risk)).distinct()
            )
        }
        self.lasting: dict[str, list[str]] = {}

    def thing(self, entry: Any) -> None:
        current = self.draft.base.things.get(entry.subject_id)
        if entry.before in (entry.after, current and image_of(current)):
            return
        if current is None and entry.after is None:
            self.draft.put(thing_from(entry.shelf, entry.before))
        elif current is None or entry.after is None:
            self._conflict(
                entry, entry.subject_name, "deleted" if current is None else "restored and edited"
            )
        elif entry.before is None:
            if image_of(current) == entry.after:
                self.draft.delete(current)
            else:
                self._conflict(entry, heading_of(current), "edited")
        elif image := self._reverted(entry, image_of(current), heading_of(current)):
            self.draft.put(thing_from(entry.shelf, image))

    def user(self, entry: Any) -> None:
        user = self.users.get(entry.subject_id)
        if user is None:
            if entry.after is None:
                self.draft.put_user(
                    None, user_with(User(entry.subject_id, "", "", Cohort(0)), entry.before)
                )
            elif entry.before:
                self._conflict(entry, f"User {entry.subject_name}", "deleted")
        elif entry.before == entry.after:
            self._lasts("Logins and personal limits stay as they are", user)
        elif user.status == PURGED or ((entry.after or {}).get("status") in GONE and entry.before):
            self._lasts("Removing and purging are final", user)
        elif entry.before is None:
            self._unregister(entry, user)
        elif entry.after is not None:
            self._revert_user(entry, user)

    def _unregister(self, entry: Any, user: User) -> None:
        if user_image(user) != entry.after:
            self._conflict(entry, heading_of(user), "edited")
        elif user.id in self.traced:
            self._lasts("Users with records of their own are removed rather than deleted", user)
            operations.discard(self.draft, user)
        else:
            self.draft.put_user(user, None)

    def _revert_user(self, entry: Any, user: User) -> None:
        if image := self._reverted(entry, user_image(user), heading_of(user)):
            reverted = user_with(user, image)
            if reverted.status == PENDING != user.status and user.id in self.traced:
                self._lasts("Users with records of their own do not become pending again", user)
                reverted = replace(reverted, status=user.status)
            self.draft.put_user(user, reverted)

    def _reverted(self, entry: Any, current: Image, name: str) -> Image | None:
        before, after, now = map(_flattened, (entry.before, entry.after, current))
        clashes = []
        for place in before.keys() | after.keys():
            was, became, is_now = (side.get(place, _ABSENT) for side in (before, after, now))
            if was != became and is_now == became:
                now[place] = was
            elif was != became and is_now != was:
                clashes.append(self._label(place))
        if clashes:
            self._conflict(entry, name, f"edited in the same place ({listed(sorted(clashes))})")
            return None
        return _rebuilt(
            {place: value for place, value in now.items() if value is not _ABSENT}, current
        )

    def _label(self, place: tuple[str, Any]) -> str:
        field, part = place
        settings, network = catalog_of(self.draft.base).settings, self.draft.base
        if field == "assigned":
            return "".join(network.names([part])) or "a product"
        return (
            settings[part].label
            if field == "settings" and part in settings
            else str(part or field).removesuffix("_id")
        )

    def _conflict(self, entry: Any, name: str, what: str) -> None:
        if len(self.draft.problems) < _MOST_CONFLICTS:
            later = sa.select(EntryRow.change_id).where(
                EntryRow.subject_id == entry.subject_id, EntryRow.change_id > self.change_id
            )
            numbers = [
                str(each)
                for each in db.session.scalars(later.order_by(EntryRow.id.desc()).limit(5))
            ]
            by = f"{counted(len(numbers), 'change').partition(' ')[2]} {', '.join(numbers)}"
            self.draft.problems.append(
                Problem(
                    f"{name} has since been {what}, by {by}. Undo that first, or change it by hand."
                )
            )

    def _lasts(self, what: str, user: User) -> None:
        self.lasting.setdefault(what, []).append(user.username)


def _flattened(image: Mapping[str, Any]) -> dict[tuple[str, Any], Any]:
    parts = dict(image)
    if "products" in parts:
        parts["assigned"] = assignments_in(parts).entries
        del parts["products"], parts["periods"]
    flat = {(name, None): value for name, value in parts.items() if name not in _NESTED}
    return flat | {
        (name, key): value for name in _NESTED for key, value in parts.get(name, {}).items()
    }


def _rebuilt(flat: Mapping[tuple[str, Any], Any], shape: Image) -> Image:
    image = {name: value for (name, part), value in flat.items() if part is None}
    for name in _NESTED:
        parts = {part: value for (field, part), value in flat.items() if field == name}
        if name in shape:
            image[name] = parts
        elif name == "assigned" and "products" in shape:
            assigned = cohort_image(Cohort(0, *Assignments.of(parts.values())))
            image |= {"products": assigned["products"], "periods": assigned["periods"]}
    return image
