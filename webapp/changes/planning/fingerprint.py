"""A hash of what a plan would do, by which a confirmation names the plan that was reviewed.

It covers facts only, so it is the same in every process and under any wording. It leaves out what
differs between two runs of one command: revisions, password salts and the ids of new entities.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import fields
from decimal import Decimal
from enum import Enum
from itertools import repeat
from typing import TYPE_CHECKING, Any

from webapp.catalog.entities import Cohort, Entity
from webapp.changes.planning.audited_writes import AuditedWrite
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.effects.impact import Impact
from webapp.changes.planning.steps import cohort_difference, step_kind, steps_of
from webapp.garbage import collecting_garbage_rarely
from webapp.text.message_codes import CodedMessage
from webapp.text.messages import Joined, Message, Parameter
from webapp.users.records import Login, User

if TYPE_CHECKING:
    from webapp.changes.planning.plan import Plan


@collecting_garbage_rarely()
def fingerprint_of(plan: "Plan") -> str:
    new_ids = plan.draft.new_ids
    steps = steps_of(plan)
    facts = (
        [_entity_facts(edit) for edit in steps.entity_edits],
        [_user_facts(edit) for edit in steps.user_edits],
        [_write_facts(write) for write in steps.audited_writes],
        {(cohort_difference(move.before, move.after), str(move.users)) for move in steps.moves},
        steps.has_hidden_entities,
        steps.has_hidden_users,
        _impact_facts(plan.impact),
        {moment: _impact_facts(impact) for moment, impact in plan.later},
        {
            moment: [_message_facts(message) for message in messages]
            for moment, messages in plan.later_consequences.items()
        },
        [_message_facts(message) for message in plan.consequences],
        set(plan.breaches.found),
        {(reason.cause, reason.entity_id) for reason in plan.approval_reasons},
        [
            (blocker.subject_id, blocker.field, _message_facts(blocker.message))
            for blocker in plan.blockers
        ],
    )
    return hashlib.sha256(_canonical(facts, new_ids).encode()).hexdigest()[:32]


def _impact_facts(impact: Impact) -> object:
    audiences = {effect.fact: impact.audience(effect.transitions) for effect in impact.effects}
    return {
        fact: ({group_id: str(users) for group_id, users in counts.items()}, goes_beyond_reach)
        for fact, (counts, goes_beyond_reach) in audiences.items()
    }


def _entity_facts(edit: Edit[Entity]) -> object:
    changes = None
    if edit.after:
        changes = _difference(_entity_fields(edit.before), _entity_fields(edit.after))
    return step_kind(edit), edit.subject.id, edit.subject.name, changes


def _entity_fields(entity: Entity | None) -> dict[str, Any]:
    names = [field.name for field in fields(entity)] if entity else []
    return {name: getattr(entity, name) for name in names if name != "revision"}


def _user_facts(edit: Edit[User]) -> object:
    before, after = edit
    if after is None:
        return step_kind(edit), edit.subject.id, edit.subject.username
    old_login, new_login = before.login if before else Login(), after.login
    login_changes = (
        old_login.password_hash != new_login.password_hash
        and (bool(new_login.password_hash), new_login.password_temporary),
        old_login.password_disabled != new_login.password_disabled
        and (new_login.password_disabled,),
        old_login.totp_secret != new_login.totp_secret and (bool(new_login.totp_secret),),
    )
    return (
        step_kind(edit),
        after.id,
        after.username,
        _difference(_user_fields(before), _user_fields(after)),
        cohort_difference(before.cohort if before else Cohort(0), after.cohort),
        login_changes,
    )


def _user_fields(user: User | None) -> dict[str, Any]:
    if user is None:
        return {}
    return {
        "username": user.username,
        "name": user.name,
        "email": user.email,
        "profile": {int(field_id): value for field_id, value in user.profile.items()},
        "private_fields": sorted(user.private_fields),
        "status": user.status,
        "brokers": user.brokers,
        "directory_record": user.directory_record.to_json() or None,
        "directory_groups": user.cohort.directory_groups or None,
    }


def _write_facts(write: AuditedWrite) -> object:
    differences = [
        (difference.field, _message_facts(difference.old), _message_facts(difference.new))
        for difference in write.differences
    ]
    return type(write).__name__, write.name, differences, write.facts


def _difference(old: Any, new: Any) -> object:
    """The old and the new value, without the entries or members that they share."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return {
            key: _difference(old.get(key), new.get(key))
            for key in old.keys() | new.keys()
            if old.get(key) != new.get(key)
        }
    if isinstance(old, frozenset) and isinstance(new, frozenset):
        return old - new, new - old
    return old, new


def _message_facts(message: Parameter) -> object:
    """The code, if it has one, and the values of the parameters, but not the wording."""
    if isinstance(message, Joined):
        return [_message_facts(part) for part in message.parts]
    if not isinstance(message, Message):
        return str(message)
    code = message.code if isinstance(message, CodedMessage) else None
    return code, {name: _message_facts(value) for name, value in message.parameters.items()}


def _canonical(value: Any, new_ids: range) -> str:
    """Text that is equal for equal values, whatever the order of their sets and dicts.

    An id that the plan allots is written as its position among those ids, because it shifts
    whenever someone else creates something. Counts of users are passed as text to avoid that.
    """
    if value is None or isinstance(value, str | bool):
        return repr(value)
    if isinstance(value, int):
        return f"new{value - new_ids.start}" if value in new_ids else str(value)
    if isinstance(value, tuple | list):
        return f"[{','.join([_canonical(member, new_ids) for member in value])}]"
    if isinstance(value, Mapping):
        members = [_canonical(entry, new_ids) for entry in value.items()]
    elif isinstance(value, set | frozenset):
        # Long sets of old ids are the common case.
        are_old_ids = set(map(type, value)) == {int} and max(value) < new_ids.start
        members = list(map(str, value) if are_old_ids else map(_canonical, value, repeat(new_ids)))
    elif isinstance(value, Enum):
        return value.name
    elif isinstance(value, Decimal):
        return str(value.as_integer_ratio() if value.is_finite() else value)
    else:
        return repr(value)
    return f"{{{','.join(sorted(members))}}}"
