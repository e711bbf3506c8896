"""An edit that can wait: it sets only what its author changed, whatever else changes meanwhile."""

from typing import Any

from webapp.catalog.entities import Entity
from webapp.catalog.registry import catalog_of
from webapp.changes.commands.base import Command
from webapp.changes.history.versions import (
    Image,
    changed_parts,
    entity_from,
    flattened,
    image_of,
    rebuilt,
    user_image,
    user_with,
)
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.problems import Conflict, Problem
from webapp.text.messages import gettext
from webapp.users.records import User


class ReapplyEdit(Command):
    # An entity or a user.
    subject_id: int
    # The fields that were changed, as the history has them.
    before: dict[str, Any]
    after: dict[str, Any]

    def edit(self, draft: Draft) -> None:
        if entity := draft.network.entities.get(self.subject_id):
            image = self._applied_to(image_of(entity))
            if image.get("settings", {}).keys() - catalog_of(draft.network).settings.keys():
                raise Conflict([Problem(gettext("That setting has been deleted."))])
            draft.put(entity_from(entity.collection, image))
        elif user := draft.find_users([self.subject_id]).get(self.subject_id):
            edited = user_with(user, self._applied_to(user_image(user)))
            for product_id in edited.products:
                draft.product(product_id)
            draft.group(edited.group_id)
            draft.put_user(user, edited)
        else:
            raise Conflict([Problem(gettext("What it edits has been deleted."))])

    def _applied_to(self, current: Image) -> Image:
        before, after, flat = flattened(self.before), flattened(self.after), flattened(current)
        for place in before.keys() - after.keys():
            flat.pop(place, None)
        flat |= {
            place: value
            for place, value in after.items()
            if place not in before or before[place] != value
        }
        return rebuilt(flat, current)


def independent_of_revision(command: Command, draft: Draft) -> Command:
    """The same change, in a form that a later edit of its subject does not refuse."""
    if getattr(command, "revision", None) is None:
        return command
    # Such a command edits one entity or user.
    edits: list[Edit[Entity | User]] = [*draft.asked, *draft.asked_of_users]
    [(before, after)] = edits
    if before is None or after is None:
        return command.model_copy(update={"revision": None})
    old, new = changed_parts(_image(before), _image(after))
    return ReapplyEdit(subject_id=before.id, before=old, after=new)


def _image(subject: Entity | User) -> Image:
    return user_image(subject) if isinstance(subject, User) else image_of(subject)
