"""From a call to the write path: dry runs, versions, and entries in the file's spelling."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flask import request

from webapp.api.calling import Failure, fit_for
from webapp.api.operation import Reply
from webapp.api.schemas import Changing, Paging
from webapp.catalog.names import fold, sort_key, sort_key_of_folded
from webapp.changes.draft import Change, Draft
from webapp.changes.perform import Held, perform, preview
from webapp.changes.plan import Plan
from webapp.changes.problems import Conflict, Forbidden, Problem, Refused
from webapp.changes.reporting import plan_as_json
from webapp.files.network_file import FORMAT, NetworkFile
from webapp.network.actor import Actor

T = TypeVar("T")
Wording = Callable[[Sequence[Problem]], Sequence[object]]

IF_MATCH = {"If-Match": (True, "The version that was read, or * to overwrite whatever is there.")}
MAY_MATCH = {"If-Match": (False, "The version that was read.")}
_NAME = "request"


def run(
    actor: Actor,
    change: Change,
    query: Changing,
    *,
    wording: Wording = list,
    creates: bool = False,
    title: str = "",
) -> Reply:
    def agreed(plan: Plan) -> bool:
        # Spelled now, since words are read from the database as it stands before the change.
        spelled.update(plan_as_json(plan), fingerprint=plan.fingerprint)
        return query.expect in ("", plan.fingerprint)

    spelled: dict[str, Any] = {}
    try:
        if query.dry_run:
            plan = preview(actor, change)
            if plan.faults:
                raise Refused(plan.faults)
            agreed(plan)
        else:
            plan = perform(actor, change, title=title, comment=query.comment, agreed=agreed)
    except Held:
        raise Failure(
            409, "The outcome is no longer that of the dry run.", reason="plan_moved"
        ) from None
    except Refused as refused:
        errors = [_for(actor, str(each)) for each in wording(refused.problems)[:200]] or [
            "The change is refused."
        ]
        status = (
            403 if isinstance(refused, Forbidden) else 409 if isinstance(refused, Conflict) else 422
        )
        raise Failure(status, errors[0], errors=errors) from None
    return Reply({"change": plan.change_id, **spelled}, 201 if creates and plan.change_id else 200)


def as_file(section: str, key: str, entry: dict[str, Any]) -> NetworkFile:
    return whole_file({"format": FORMAT, section: {key: entry}})


def whole_file(document: dict[str, Any], *, prune: bool = False) -> NetworkFile:
    return NetworkFile(json.dumps(document).encode(), _NAME, prune=prune)


def check_version(revision: int, *, required: bool) -> None:
    """A bare number is taken as well as a quoted one."""
    sent = request.headers.get("If-Match", "").strip()
    if required and not sent:
        raise Failure(428, "Send the version that you read in If-Match, so that no update is lost.")
    if sent not in ("", "*") and str(revision) not in re.findall("[0-9]+", sent):
        raise Failure(412, f"It has changed since you read it: its version is now {revision}.")


def unchanged_then(expect: Callable[[Draft], object], *steps: Change) -> Change:
    """The entry was built from what was read, so that must still stand under the lock."""
    return lambda draft: [step(draft) for step in (expect, *steps)]


def patched(entry: dict[str, Any], patch: dict[str, Any]) -> dict[str, Any]:
    nested = {
        name: {**entry.get(name, {}), **patch[name]}
        for name in ("settings", "profile")
        if patch.get(name) is not None
    }
    return entry | patch | nested


def page_by_key(
    things: Sequence[T], key: Callable[[T], str], query: Paging, spell: Callable[[T], Any]
) -> dict[str, Any]:
    after = sort_key_of_folded(query.cursor)
    later = sorted(
        (each for each in things if sort_key(key(each)) > after),
        key=lambda each: sort_key(key(each)),
    )
    shown = later[: query.limit]
    return {
        "items": [spell(each) for each in shown],
        "next_cursor": fold(key(shown[-1])) if later[query.limit :] else None,
    }


def _for(actor: Actor, message: str) -> str:
    return fit_for(actor, re.sub(rf"^{_NAME}(:[0-9]+)?: ", "", message))
