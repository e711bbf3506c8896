"""The handlers under /changes: applying a network file, and undo."""

import json

from webapp.access.actor import Actor
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1 import schemas
from webapp.api.v1.changes import run
from webapp.api.v1.schemas import Changing, Plan
from webapp.changes.commands.undo import UndoChange
from webapp.files.commands import ApplyNetworkFile, may_apply_files
from webapp.text.messages import gettext

operations = Operations("Configuration")  # not a message


@operations.add("POST", "/changes", Plan, body=schemas.NetworkFile, query=schemas.Applying)
def apply_file(actor: Actor, body: schemas.NetworkFile, query: schemas.Applying) -> Reply:
    """Apply a network file: lists, custom settings and many products and groups at once."""
    if not may_apply_files(actor):
        raise Failure(
            403,
            gettext("You need “User configuration: Manage”, and to see all that a file can hold."),
        )
    command = ApplyNetworkFile.read(json.dumps(body.model_dump()).encode(), "", prune=query.prune)
    return run(actor, command, query, wording=command.messages)


@operations.add("POST", "/changes/{number}/undo", Plan, query=Changing)
def undo(actor: Actor, number: int, query: Changing) -> Reply:
    """Apply the reverse of a change."""
    return run(actor, UndoChange(change_id=number), query)
