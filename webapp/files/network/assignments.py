"""A list of assigned products in a file: plain names, and timed ones with a start or an end."""

from collections.abc import Mapping
from typing import Any

from webapp.catalog.entities import PRODUCTS, Assignments, Period
from webapp.catalog.kinds.base import read_each
from webapp.files.network.document import is_null
from webapp.files.network.entries import Entry
from webapp.network.calendar import moment_from, moment_to_json, read_seconds
from webapp.resolver import Network
from webapp.text.messages import quoted
from webapp.text.reading import Invalid, read_list, read_word


def read_assignments(entry: Entry, stored: object, network: Network) -> Assignments:
    kept: Assignments = getattr(stored, "assigned", Assignments())
    return entry.read("products", lambda raw: assignments_from(raw, kept, network), Assignments())


def assignments_from(raw: Any, stored: Assignments, network: Network) -> Assignments:
    """A period that has passed is read as what it left behind, so an old file stays good."""
    entries = read_each(read_list(raw), lambda each: _period(each, network))
    if len({each.product_id for each in entries}) < len(set(entries)):
        raise Invalid("The same product stands twice, with different times.")
    if all(not each.starts and not each.ends for each in entries):
        return Assignments.of(entries)
    # What is stored stays as it is, for `run-due` to record.
    same = [each for each in entries if each in stored.periods]
    rest = Assignments.of(each for each in entries if each not in same).without_past(network.moment)
    return Assignments.of([*same, *rest.entries.values()])


def write_assignments(assigned: Assignments, network: Network) -> list[Any]:
    written: dict[str, Any] = {}
    for product_id, starts, ends in assigned.entries.values():
        key = network.entities[product_id].key
        bounds = {
            name: moment_to_json(moment_from(at))
            for name, at in (("starts", starts), ("ends", ends))
            if at
        }
        written[key] = {"product": key, **bounds} if bounds else key
    return [written[key] for key in sorted(written)]


def _period(raw: Any, network: Network) -> Period:
    if not isinstance(raw, Mapping):
        return Period(network.lookup(PRODUCTS, raw).id)
    fields = {read_word(name, ("product", "starts", "ends")): value for name, value in raw.items()}
    if "product" not in fields:
        raise Invalid("A timed assignment is written {product: NAME, starts: TIME, ends: TIME}.")
    product = network.lookup(PRODUCTS, fields["product"])
    starts, ends = (
        None if is_null(fields.get(n)) else read_seconds(fields[n]) for n in ("starts", "ends")
    )
    if starts and ends and ends <= starts:
        raise Invalid(f"The assignment of {quoted(product.name)} must end after it starts.")
    return Period(product.id, starts, ends)
