"""Reading one rule of a network file."""

from dataclasses import replace
from functools import partial

from webapp.catalog.entities import GROUPS, NetworkRule, StoredRight
from webapp.files.network.entries import Entry, ids_in
from webapp.resolver import Network
from webapp.rules.rights import read_rights

RULE_KEYS = ("groups", "never", "always")


def read_rule(start: NetworkRule, entry: Entry, network: Network) -> NetworkRule:
    """Returns `start` filled in from the entry, except its names."""
    read = partial(read_rights, directory=network)
    no_rights: tuple[StoredRight, ...] = ()
    rule = replace(
        start,
        groups=entry.read("groups", ids_in(network, GROUPS), frozenset[int]()),
        never=entry.read("never", read, no_rights),
        always=entry.read("always", read, no_rights),
    )
    if "always" in entry.failed:
        # Otherwise the rule would also be reported as empty.
        entry.fail("never")
    return rule
