"""Commands for the items of lists: currencies, transfer types, profile fields and the rest."""

from dataclasses import replace
from typing import Annotated, Any

from webapp.catalog.entities import Item
from webapp.catalog.lists.types import LISTS
from webapp.changes.commands.base import Command, given, one_of
from webapp.changes.planning.draft import Draft


class CreateItem(Command):
    list_key: Annotated[str, one_of(LISTS)]
    key: str
    name: str
    enabled: bool = True
    fields: dict[str, Any]
    parent_id: int | None = None

    def edit(self, draft: Draft) -> None:
        if self.parent_id:
            draft.item(self.parent_id)
        draft.put(
            Item(
                draft.new_id(),
                self.key,
                self.name,
                self.list_key,
                self.enabled,
                self.fields,
                self.parent_id,
            )
        )


class UpdateItem(Command):
    item_id: int
    revision: int
    key: str | None = None
    name: str | None = None
    enabled: bool | None = None
    fields: dict[str, Any] | None = None

    def edit(self, draft: Draft) -> None:
        values = given(key=self.key, name=self.name, enabled=self.enabled, fields=self.fields)
        draft.put(replace(draft.item(self.item_id, self.revision), **values))


class DeleteItem(Command):
    item_id: int

    def edit(self, draft: Draft) -> None:
        draft.delete(draft.item(self.item_id))
