"""AuthZEN's messages, for the OpenAPI document. Fields that are not listed are ignored."""

from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field


class Kind(BaseModel):
    type: str
    properties: dict[str, Any] | None = None


class Entity(Kind):
    id: str


class Action(BaseModel):
    name: str
    properties: dict[str, Any] | None = Field(None, description="`amount`, for a limit.")


class _InContext(BaseModel):
    context: dict[str, Any] | None = Field(None, description="`channel` and `method`.")


class Evaluation(_InContext):
    subject: Entity = Field(description="Type user or identity, and the user name.")
    action: Action
    resource: Entity = Field(
        description="A setting's key and an item; as properties, `account` and `user`."
    )


class Decision(BaseModel):
    decision: bool
    context: dict[str, Any] | None = Field(
        None, description="Of a denial: `reason` as a word, `reasons` as sentences."
    )


class Options(BaseModel):
    evaluations_semantic: Literal["execute_all", "deny_on_first_deny", "permit_on_first_permit"] = (
        "execute_all"
    )


class Evaluations(BaseModel):
    """Any subject, action, resource and context beside these are the items' defaults."""

    evaluations: list[Any] | None = Field(
        None, description="A bad item is a denial. Without items, this is one evaluation."
    )
    options: Options | None = None


class Decisions(BaseModel):
    evaluations: list[Decision]


class PageAsked(BaseModel):
    token: str | None = None
    limit: int | None = Field(None, ge=0)


class _Search(_InContext):
    page: PageAsked | None = None


class SubjectSearch(_Search):
    subject: Kind
    action: Action
    resource: Entity


class ResourceSearch(_Search):
    subject: Entity
    action: Action
    resource: Kind


class ActionSearch(_Search):
    subject: Entity
    resource: Entity


class PageGiven(BaseModel):
    next_token: str = Field(description="Empty on the last page.")
    count: int


class Results(BaseModel):
    page: PageGiven
    results: list[dict[str, str]]


class Documented(NamedTuple):
    summary: str
    request: type[BaseModel]
    response: Any


DOCUMENTED = {
    "/access/v1/evaluation": Documented(
        summary="May this user do this? A denial is 200 too.", request=Evaluation, response=Decision
    ),
    "/access/v1/evaluations": Documented(
        summary="Many decisions at once.", request=Evaluations, response=Decisions | Decision
    ),
    "/access/v1/search/subject": Documented(
        summary="Who may do this?", request=SubjectSearch, response=Results
    ),
    "/access/v1/search/resource": Documented(
        summary="To which items may this user do this?", request=ResourceSearch, response=Results
    ),
    "/access/v1/search/action": Documented(
        summary="What may this user do to this?", request=ActionSearch, response=Results
    ),
}
