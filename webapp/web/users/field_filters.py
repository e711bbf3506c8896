"""Search filters on profile fields, for the user search and the members' directory."""

from typing import NamedTuple

from flask import request

from webapp.access.field_search import FieldAccess
from webapp.access.user_search import FieldFilters
from webapp.web.common.rendering import parse_int, query_arg

_PREFIX = "field_"


class FilterInput(NamedTuple):
    name: str
    label: str


class FilterInputs(NamedTuple):
    simple: list[FilterInput]
    advanced: list[FilterInput]

    @property
    def is_advanced_used(self) -> bool:
        return any(query_arg(filter_input.name) for filter_input in self.advanced)


def filter_inputs(access: FieldAccess) -> FilterInputs:
    inputs = FilterInputs([], [])
    for field in access.fields_with("user_filter"):
        section = inputs.simple if access.is_simple_filter(field) else inputs.advanced
        section.append(FilterInput(f"{_PREFIX}{field.id}", field.name))
    return inputs


def field_filters_from_query() -> FieldFilters:
    filters = []
    for name in request.args:
        field_id = parse_int(name.removeprefix(_PREFIX)) if name.startswith(_PREFIX) else None
        if field_id and query_arg(name):
            filters.append((field_id, query_arg(name)))
    return tuple(filters)
