"""Each option of the settings that stand for groups. These cases run on the market."""

from tests.access import attempts
from tests.access.enforced import Case
from tests.access.enforced_money import PAYS
from tests.support.money import works


def scope_cases(attempt_on, beside=None, roles=("member",)):
    """A case for each option. `attempt_on(username)` gives an attempt that concerns that user.

    "own_group" and "own_group_set" are tried on users who are added beside tess. The case of
    the setting that lists the specific groups stands for "specific".
    """

    def on_neighbour(group):
        def attempt(market, client):
            _add_neighbours(market)
            return attempt_on(group)(market, client)

        return attempt

    beside = beside or {}
    return [
        Case("own_group", on_neighbour("nina"), "none", beside, roles),
        Case("own_group_set", on_neighbour("ivo"), "own_group", beside, roles),
        Case("all", attempt_on("ana"), "own_group_set", beside, roles),
    ]


def _add_neighbours(market):
    """Puts nina in the group of tess, and ivo in another group of the same set."""
    market.edit("groups", "tess_group", group_set="inland")
    users = {
        "nina": {"group": "tess_group", "products": ["till"]},
        "ivo": {"group": "next_door", "products": ["till"]},
    }
    market.apply({"groups": {"next_door": {"group_set": "inland"}}, "users": users})


def is_paid(username):
    return lambda market, _: works(market.pay, "tess", username, 1)


def has_profile_open(username):
    return attempts.opens(f"/me/people?name={username}", showing=f"<h3>{username}</h3>")


CASES = {
    "accessible_groups": scope_cases(is_paid, PAYS),
    "view_profile_groups": scope_cases(has_profile_open),
}
