"""A list of assigned products in a file: plain names, and timed ones with a start or an end."""

from collections.abc import Mapping
from typing import Any

from webapp.catalog.entities import PRODUCTS, Assignments, Period
from webapp.catalog.kinds.base import read_each
from webapp.files.network.document import is_null
from webapp.files.network.entries import Entry
from webapp.network.calendar import moment_from, moment_to_json, read_seconds
from webapp.resolver import Network
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_list, read_word


def read_assignments(entry: Entry, stored: object, network: Network) -> Assignments:
    kept: Assignments = getattr(stored, "assigned", Assignments())
    return entry.read("products", lambda raw: assignments_from(raw, kept, network), Assignments())


def assignments_from(raw: Any, stored: Assignments, network: Network) -> Assignments:
    """Reads the list. Expired periods are dropped, so that an old file can still be applied."""
    periods = read_each(read_list(raw), lambda value: _read_period(value, network))
    if len({period.product_id for period in periods}) < len(set(periods)):
        raise Invalid(gettext("The same product stands twice, with different times."))
    if all(not period.starts and not period.ends for period in periods):
        return Assignments.of(periods)
    # A stored period is kept even if it has expired, because `run-due` must record its end.
    unchanged = [period for period in periods if period in stored.periods]
    changed = Assignments.of(period for period in periods if period not in unchanged)
    return Assignments.of([*unchanged, *changed.without_past(network.moment).entries.values()])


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


def _read_period(raw: Any, network: Network) -> Period:
    if not isinstance(raw, Mapping):
        return Period(network.lookup(PRODUCTS, raw).id)
    fields = {read_word(name, ("product", "starts", "ends")): value for name, value in raw.items()}
    if "product" not in fields:
        raise Invalid(
            gettext("A timed assignment is written {{product: NAME, starts: TIME, ends: TIME}}.")
        )
    product = network.lookup(PRODUCTS, fields["product"])
    starts = _read_time(fields.get("starts"))
    ends = _read_time(fields.get("ends"))
    if starts and ends and ends <= starts:
        raise Invalid(
            gettext(
                "The assignment of {product} must end after it starts.",
                product=quoted(product.name),
            )
        )
    return Period(product.id, starts, ends)


def _read_time(raw: Any) -> int | None:
    return None if is_null(raw) else read_seconds(raw)
