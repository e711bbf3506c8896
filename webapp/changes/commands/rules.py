"""Commands for the rules that must always hold."""

from dataclasses import replace

from webapp.catalog.entities import NetworkRule, StoredRight
from webapp.changes.commands.base import Command, given
from webapp.changes.planning.draft import Draft


class CreateRule(Command):
    key: str
    name: str
    groups: frozenset[int] = frozenset()
    never: tuple[StoredRight, ...] = ()
    always: tuple[StoredRight, ...] = ()

    def edit(self, draft: Draft) -> None:
        draft.put(
            NetworkRule(draft.new_id(), self.key, self.name, self.groups, self.never, self.always)
        )


class UpdateRule(Command):
    rule_id: int
    revision: int
    key: str | None = None
    name: str | None = None
    groups: frozenset[int] | None = None
    never: tuple[StoredRight, ...] | None = None
    always: tuple[StoredRight, ...] | None = None

    def edit(self, draft: Draft) -> None:
        values = given(
            key=self.key, name=self.name, groups=self.groups, never=self.never, always=self.always
        )
        draft.put(replace(draft.rule(self.rule_id, self.revision), **values))


class DeleteRule(Command):
    rule_id: int

    def edit(self, draft: Draft) -> None:
        draft.delete(draft.rule(self.rule_id))
