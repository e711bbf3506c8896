"""The command that reverses an earlier change."""

from webapp.catalog.directory import Directory
from webapp.changes.commands.base import Command
from webapp.changes.history.titles import TitleCode
from webapp.changes.history.undo import undo
from webapp.changes.planning.draft import Draft
from webapp.text.message_codes import CodedMessage


class UndoChange(Command):
    change_id: int

    def history_title(self, network: Directory) -> CodedMessage:
        return TitleCode.CHANGE_UNDONE(number=str(self.change_id))

    def edit(self, draft: Draft) -> None:
        undo(draft, self.change_id)
