"""The OpenAPI document, derived from the operations' schemas, and its reference page."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

from flask import Flask, Response, jsonify, render_template, request
from pydantic import TypeAdapter

from webapp.api.addressing import PLACEHOLDER, PREFIX
from webapp.api.authzen.schemas import DOCUMENTED
from webapp.api.operation import Operation
from webapp.api.v1.schemas import Changing, Problem
from webapp.routes import PUBLIC, allow

_REFS = "#/components/schemas/{model}"


def init_app(app: Flask, operations: Sequence[Operation]) -> None:
    document = cache(lambda: _document(operations))

    @app.get(f"{PREFIX}/openapi.json", endpoint="api.openapi")
    @allow(PUBLIC)
    def as_json() -> Response:
        return jsonify(document() | {"servers": [{"url": request.script_root or "/"}]})

    @app.get(f"{PREFIX}/docs", endpoint="api.reference")
    @allow(PUBLIC)
    def reference() -> str:
        return render_template("api/reference.html", document=document(), type_of=_type_of)


def _document(declared: Sequence[Operation]) -> dict[str, Any]:  # not a message
    entries = [(PREFIX + each.path, each) for each in declared]
    entries += [
        (path, Operation("POST", path, "Decisions (AuthZEN)", print, gives, takes, summary=summary))
        for path, (summary, takes, gives) in DOCUMENTED.items()
    ]
    types = dict.fromkeys(
        [Problem, *(model for _, each in entries for model in (each.returns, each.body) if model)]
    )
    by_type, definitions = TypeAdapter.json_schemas(
        [(each, "validation", TypeAdapter(each)) for each in types], ref_template=_REFS
    )
    schemas = {each: schema for (each, _), schema in by_type.items()}
    paths: dict[str, dict[str, Any]] = {}
    for path, operation in entries:
        paths.setdefault(path, {})[operation.method.lower()] = _entry(operation, schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Grantbook", "version": version("grantbook")},
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _entry(operation: Operation, schemas: dict[Any, Any]) -> dict[str, Any]:  # not a message
    def content(model: Any, media_type: str = "application/json") -> dict[str, Any]:
        return {"content": {media_type: {"schema": schemas[model]}}}

    failure = content(Problem, "application/problem+json")
    responses = {
        "200": {"description": "Done.", **content(operation.returns)},
        **(
            {"201": {"description": "Created.", **content(operation.returns)}}
            if operation.creates
            else {}
        ),
        **(
            {"202": {"description": "It waits for approval.", **content(operation.returns)}}
            if operation.may_wait or issubclass(operation.query, Changing)
            else {}
        ),
        **(
            {"304": {"description": "Unchanged since that ETag."}}
            if "If-None-Match" in operation.headers
            else {}
        ),
        "4XX": {"description": "Refused; nothing was changed.", **failure},
        "503": {"description": "The database is out of reach; nothing is granted.", **failure},
    }
    entry = {
        "operationId": operation.name,
        "summary": operation.description,
        "tags": [operation.tag],
        "parameters": _parameters(operation),
        "responses": responses,
    }
    if operation.body:
        is_required = any(field.is_required() for field in operation.body.model_fields.values())
        entry["requestBody"] = {"required": is_required, **content(operation.body)}
    return entry


def _parameters(operation: Operation) -> list[dict[str, Any]]:  # not a message
    text, number = {"type": "string", "minLength": 1}, {"type": "integer", "minimum": 1}
    parameters: list[dict[str, Any]] = [
        {
            "name": name,
            "in": "path",
            "required": True,
            "schema": number if name == "number" else text,
        }
        for name in re.findall(r"\{(\w+)\}", operation.path)
    ]
    parameters += [
        {
            "name": parameter["name"],
            "in": "query",
            "description": f"Gives the name where the path has “{PLACEHOLDER}” in its place.",
            "schema": text,
        }
        for parameter in parameters
        if parameter["name"] != "number"
    ]
    for name, schema in operation.query.model_json_schema()["properties"].items():
        # In a query, "null" would be a word like any other.
        plain = schema["anyOf"][0] if "anyOf" in schema else schema
        parameters.append(
            {
                "name": name,
                "in": "query",
                "description": schema.get("description", ""),
                "schema": plain,
            }
        )
    return parameters + [
        {
            "name": name,
            "in": "header",
            "required": is_required,
            "description": description,
            "schema": text,
        }
        for name, (is_required, description) in operation.headers.items()
    ]


def _type_of(schema: dict[str, Any]) -> list[tuple[str, str | None]]:  # not a message
    """A schema in words, as pieces of text each with the name of the schema that it links to."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return [(name.strip("_").replace("Page_", "page of "), name)]
    if "anyOf" in schema:
        first, *others = schema["anyOf"]
        pieces = _type_of(first)
        for other in others:
            pieces += [(" or ", None), *_type_of(other)]
        return pieces
    if schema.get("type") == "array":
        return [("list of ", None), *_type_of(schema["items"])]
    return [
        (" | ".join(schema["enum"]) if "enum" in schema else schema.get("type", "anything"), None)
    ]
