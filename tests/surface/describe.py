"""The public surface as lines of text, so that two releases can be compared as sets.

An `offers` line is something that a program may rely on. A `requires` line is something that a
program must supply, in the form `requires THING :: INPUT`.

`python -m tests.surface.describe > tests/surface/VERSION.txt` records a release.
"""

import inspect
import re
import tempfile
from pathlib import Path

import click

from webapp import create_app, embed
from webapp.cli import main
from webapp.config import Config

API_PREFIXES = ("/api/", "/access/")
BOUNDS = ("maximum", "minimum", "maxLength", "minLength")


def describe(app):
    document = app.test_client().get("/api/v1/openapi.json").json
    return {
        *command_lines(main, "grantbook"),
        *page_lines(app),
        *api_lines(document),
        *python_lines(),
    }


def command_lines(command, name):
    yield f"offers {name}"
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for position, argument in enumerate(arguments):
        yield f"offers {name} argument {position} nargs={argument.nargs}"
        if argument.required:
            yield f"requires {name} :: argument {position}"
    for option in command.params:
        if isinstance(option, click.Option):
            default = option.default if isinstance(option.default, int | str) else None
            shape = "flag" if option.is_flag else f"value default={default!r}"
            yield from (f"offers {name} {flag} {shape}" for flag in option.opts)
            if option.required:
                yield f"requires {name} :: {option.opts[0]}"
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            yield from command_lines(command.get_command(context, child), f"{name} {child}")


def page_lines(app):
    for rule in app.url_map.iter_rules():
        if not rule.rule.startswith(API_PREFIXES):
            path = re.sub(r"<[^>]+>", "*", rule.rule)
            yield from (f"offers page {each} {path}" for each in rule.methods - {"HEAD", "OPTIONS"})


def api_lines(document):
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            name = f"{method.upper()} {path}"
            yield f"offers {name}"
            yield f"offers {name} as {operation['operationId']}"
            for parameter in operation["parameters"]:
                place = f"{parameter['in']} {parameter['name']}"
                yield from schema_lines(parameter["schema"], f"{name} {place}", is_input=True)
                if parameter.get("required"):
                    yield f"requires {name} :: {place}"
            if body := operation.get("requestBody"):
                yield from body_lines(body, f"{name} takes", is_input=True)
                if body["required"]:
                    yield f"requires {name} :: body"
            for status, response in operation["responses"].items():
                yield f"offers {name} gives {status}"
                yield from body_lines(response, f"{name} gives {status}", is_input=False)
    inputs = input_schemas(document)
    for name, schema in schemas.items():
        yield from schema_lines(schema, f"schema {name}", is_input=name in inputs)


def body_lines(body, place, *, is_input):
    for media_type, content in body.get("content", {}).items():
        yield from schema_lines(content["schema"], f"{place} {media_type}", is_input=is_input)


def input_schemas(document):
    """The names of the schemas that a request body can hold, at any depth."""
    schemas = document["components"]["schemas"]
    operations = (each for path in document["paths"].values() for each in path.values())
    waiting, found = [each.get("requestBody") for each in operations], set()
    while waiting:
        names = set(re.findall(r"#/components/schemas/(\w+)", repr(waiting.pop()))) - found
        found |= names
        waiting += [schemas[name] for name in names]
    return found


def schema_lines(schema, place, *, is_input):
    yield f"offers {place}"
    if "$ref" in schema:
        yield f"offers {place} is {schema['$ref'].rpartition('/')[2]}"
    if "type" in schema:
        yield f"offers {place} is {schema['type']}"
    if "default" in schema:
        yield f"offers {place} default={schema['default']!r}"
    yield from (f"offers {place} may be {value!r}" for value in schema.get("enum", ()))
    for name in schema.get("required", ()):
        yield f"requires {place} :: {name}" if is_input else f"offers {place} always has {name}"
    if is_input:
        yield from (f"requires {place} :: {key} {schema[key]}" for key in BOUNDS if key in schema)
    parts = [(each, place) for each in schema.get("anyOf", ())]
    parts += [(each, f"{place}.{name}") for name, each in schema.get("properties", {}).items()]
    if "items" in schema:
        parts.append((schema["items"], f"{place}[]"))
    for part, inner_place in parts:
        yield from schema_lines(part, inner_place, is_input=is_input)


def python_lines():
    yield from signature_lines(create_app, "webapp.create_app")
    for name in embed.__all__:
        public, place = getattr(embed, name), f"webapp.embed.{name}"
        yield f"offers {place}"
        builtin_bases = (each for each in public.__mro__ if each.__module__ == "builtins")
        yield from (f"offers {place} is a {each.__name__}" for each in builtin_bases)
        for position, field in enumerate(getattr(public, "_fields", ())):
            yield f"offers {place}[{position}] is {field}"
        for member_name, member in vars(public).items():
            is_public = not member_name.startswith("_") or (name, member_name) == (
                "Grantbook",
                "__init__",
            )
            if is_public and inspect.isfunction(member):
                yield from signature_lines(member, f"{place}.{member_name}")
            elif is_public:
                yield f"offers {place}.{member_name}"


def signature_lines(function, place):
    yield f"offers {place}"
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"offers {place} keyword {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"offers {place} argument {position} is {parameter.name}"
        if parameter.default is parameter.empty:
            yield f"requires {place} :: {parameter.name}"
        else:
            yield f"offers {place} {parameter.name} default={parameter.default!r}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        config = Config(Path(home), log_level="warning")
        print("\n".join(sorted(describe(create_app(config, address=None)))))
