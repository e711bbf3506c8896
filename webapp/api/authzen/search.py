"""AuthZEN's three searches. Each result has passed the very evaluation that would confirm it."""

import hashlib
import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

import sqlalchemy as sa
from flask import current_app
from itsdangerous import BadData, URLSafeSerializer

from webapp.api.authzen.evaluation import (
    GRANTED,
    SUBJECT_TYPES,
    Decider,
    optional_part,
    part,
    question_in,
)
from webapp.api.request import Failure
from webapp.catalog.entities import BROKER
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.questions import actions_of, items_of
from webapp.decisions.rights import Denial, askable_setting
from webapp.models import UserRow, among, db
from webapp.network.cohorts import census
from webapp.text.reading import Invalid
from webapp.users.records import ACTIVE, after_cursor

MAX_LIMIT = 1000
# A result, after the key by which the next page resumes.
Results = Iterator[tuple[str, dict[str, str]]]


def search(sought: str, request: dict[str, Any], decider: Decider) -> dict[str, Any]:
    asked = {name: request.get(name) for name in ("subject", "action", "resource", "context")}
    try:
        spelled = json.dumps([sought, asked], sort_keys=True)
    except RecursionError:
        raise Failure(400, "The body is nested too deeply.") from None
    digest = hashlib.sha256(spelled.encode()).hexdigest()[:16]
    after, limit = _position(optional_part(request, "page"), digest)
    found = list(islice(_SEARCHES[sought](request, decider, after, limit + 1), limit + 1))
    shown = found[:limit]
    last = shown[-1][0] if shown else after
    token = _signer().dumps([last, limit, digest]) if found[limit:] else ""
    return {
        "page": {"next_token": token, "count": len(shown)},
        "results": [result for _, result in shown],
    }


def _position(page: dict[str, Any], digest: str) -> tuple[str, int]:
    limit, token = page.get("limit"), page.get("token")
    if limit is not None and (type(limit) is not int or limit < 0):
        raise Failure(400, "“page.limit” must be a whole number from 0.")
    limit = None if limit is None else min(limit, MAX_LIMIT)
    if token in (None, ""):
        return "", MAX_LIMIT if limit is None else limit
    try:
        after, carried, of = _signer().loads(
            token.encode(errors="replace") if isinstance(token, str) else ""
        )
    except BadData:
        raise Failure(400, "“page.token” is not one that this server gave.") from None
    if of != digest or limit not in (None, carried):
        raise Failure(400, "The next page must be asked for with the same request and limit.")
    return after, carried


def _signer() -> URLSafeSerializer:
    return URLSafeSerializer(str(current_app.secret_key), salt="page")


def _subjects(request: dict[str, Any], decider: Decider, after: str, most: int) -> Results:
    subject_type, (question, other) = part(request, "subject", "type")["type"], question_in(request)
    context, network, asker = decider.context(request), decider.network, decider.asker
    if subject_type not in SUBJECT_TYPES or isinstance(context, Denial):
        return
    is_known = UserRow.status == ACTIVE
    if asker:
        is_known &= (UserRow.id == asker.id) | (
            asker.reach.condition() if asker.has("user_view_permissions") else sa.false()
        )
    target = decider.user(other) if other else None
    cohort_ids, broker_ids = [], []
    for cohort_id, cohort, _ in census(is_known):
        active = network.resolve(cohort, context)
        if decider.judge(question, Subject(0, ACTIVE, cohort), active, other) is None:
            cohort_ids.append(cohort_id)
        elif target and active.role == BROKER:
            # A broker's reach is their own, not their cohort's.
            theirs = (
                b
                for b in target.brokers
                if decider.judge(question, Subject(b, ACTIVE, cohort), active, other) is None
            )
            broker_ids.append((UserRow.cohort_id == cohort_id) & among(UserRow.id, theirs))
    holds = sa.or_(among(UserRow.cohort_id, cohort_ids), *broker_ids)
    query = sa.select(UserRow.folded_username, UserRow.username).where(
        is_known, holds, after_cursor(after)
    )
    for key, name in db.session.execute(query.order_by(UserRow.sort_key).limit(most)):
        yield key, {"type": subject_type, "id": name}


def _resources(request: dict[str, Any], decider: Decider, after: str, most: int) -> Results:
    part(request, "subject", "type", "id"), part(request, "action", "name")
    resource = part(request, "resource", "type")
    for item in _candidates(resource["type"], decider, after, of_actions=False):
        if decider.decide(request | {"resource": resource | {"id": item}}) is GRANTED:
            yield item, {"type": resource["type"], "id": item}


def _actions(request: dict[str, Any], decider: Decider, after: str, most: int) -> Results:
    part(request, "subject", "type", "id")
    for name in _candidates(
        part(request, "resource", "type", "id")["type"], decider, after, of_actions=True
    ):
        if decider.decide(request | {"action": {"name": name}}) is GRANTED:
            yield name, {"name": name}


def _candidates(key: str, decider: Decider, after: str, *, of_actions: bool) -> list[str]:
    try:
        setting = askable_setting(decider.network, key)
    except Invalid:
        return []
    return sorted(
        each
        for each in (actions_of(setting.kind) if of_actions else items_of(setting, decider.network))
        if each > after
    )


_SEARCHES = {"subject": _subjects, "resource": _resources, "action": _actions}
