"""The command that reverses an earlier change."""

from webapp.changes.commands.base import Command
from webapp.changes.draft import Draft
from webapp.changes.undoing import undo


class UndoChange(Command):
    change_id: int

    def edit(self, draft: Draft) -> None:
        undo(draft, self.change_id)
