"""The command that reverses an earlier change."""

from webapp.changes.commands.base import Command
from webapp.changes.history.undo import undo
from webapp.changes.planning.draft import Draft


class UndoChange(Command):
    change_id: int

    def edit(self, draft: Draft) -> None:
        undo(draft, self.change_id)
