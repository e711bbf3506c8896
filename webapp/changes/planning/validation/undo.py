"""An undo must not overwrite what later changes have built on."""

from collections.abc import Iterator

from webapp.catalog.entities import Entity
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.planning.transitions import Transition
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import mention_of
from webapp.text.messages import gettext, listed, ngettext
from webapp.users.records import User


def undo_problems(draft: Draft, transitions: list[Transition]) -> Iterator[Problem]:
    """Blocks an undo that needs repairs, since later changes then use what it takes back."""
    actor = draft.actor
    asked = {edit.subject.id: edit.after for edit in (*draft.asked, *draft.asked_of_users)}
    edits: list[Edit[Entity | User]] = [*draft.edits(), *draft.user_edits()]
    repaired = [
        edit.before or edit.subject
        for edit in edits
        if asked.get(edit.subject.id, edit.before) != edit.after
    ]
    names = [
        mention_of(subject)
        for subject in repaired
        if (actor.reach.includes(subject) if isinstance(subject, User) else actor.may_see(subject))
    ]
    moves = [transition for transition in transitions if transition.is_unnamed_move]
    reached = [
        move for move in moves if not move.before or actor.may_count_users_of(move.before.group_id)
    ]
    is_partly_hidden = len(names) < len(repaired) or len(reached) < len(moves)
    if users := sum(move.users for move in reached):
        names.append(ngettext("{count} user", "{count} users", users))
    if is_partly_hidden:
        names.append(gettext("something that you may not see"))
    if names:
        yield Problem(
            gettext(
                "Later changes rest on this one: it is now used by {names}. Undo those first.",
                names=listed(names),
            )
        )
