"""The titles of changes in the history."""

from pathlib import PurePath
from typing import Any

from webapp.catalog.directory import Directory
from webapp.models import ChangeRow
from webapp.text.message_codes import (
    CodedMessage,
    MessageCode,
    from_json,
    gettext_noop,
    to_json,
)


class TitleCode(MessageCode):
    DUE_ASSIGNMENTS_SETTLED = gettext_noop("Timed assignments started or ended")
    FIRST_ADMINISTRATOR_CREATED = gettext_noop("Created the first network administrator")
    CHANGE_UNDONE = gettext_noop("Undid change {number}")
    FILE_APPLIED = gettext_noop("Applied {file}")
    FILE_APPLIED_THROUGH_API = gettext_noop("Applied a file through the API")
    FILE_IMPORTED = gettext_noop("Imported {file}")
    USERS_IMPORTED = gettext_noop("Imported users")
    PRODUCT_FOLDED = gettext_noop("Folded {product} into {target}")
    BULK_ACTION = gettext_noop("Bulk action")
    DEMO_LOADED = gettext_noop("Loaded the demo")


def title_for(command: Any, network: Directory) -> CodedMessage | None:
    """The title of a command's change. Most have none, since their entries say enough.

    Commands are told apart by their stored type, because some live in packages above this one.
    """
    match type(command).__name__:
        case "SettleDueAssignments":
            return TitleCode.DUE_ASSIGNMENTS_SETTLED()
        case "RegisterFirstAdministrator":
            return TitleCode.FIRST_ADMINISTRATOR_CREATED()
        case "UndoChange":
            return TitleCode.CHANGE_UNDONE(number=str(command.change_id))
        case "AssignToMatches" | "UnassignFromMatches" | "MoveMatches":
            return TitleCode.BULK_ACTION()
        case "FoldProduct":
            product = network.entities[command.product_id]
            target = network.entities[command.into_id]
            return TitleCode.PRODUCT_FOLDED(product=product.name, target=target.name)
        case "ApplyNetworkFile" if command.file_name:
            return TitleCode.FILE_APPLIED(file=PurePath(command.file_name).name)
        case "ApplyNetworkFile":
            return TitleCode.FILE_APPLIED_THROUGH_API()
        case "ImportUsers" if command.users.file_name:
            return TitleCode.FILE_IMPORTED(file=PurePath(command.users.file_name).name)
        case "ImportUsers":
            return TitleCode.USERS_IMPORTED()
    return None


def title_columns(title: CodedMessage | None) -> dict[str, Any]:
    if title is None:
        return {"title": "", "title_code": "", "title_parameters": None}
    parameters = to_json(title).get("parameters")
    return {"title": title, "title_code": title.code.stored, "title_parameters": parameters}


def stored_title(change: ChangeRow) -> str:
    """The title worded from its code, or the stored text if it has no code."""
    if not change.title_code:
        return change.title
    stored = {"code": change.title_code, "parameters": change.title_parameters or {}}
    return from_json(stored, TitleCode)
