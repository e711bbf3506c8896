"""The guard's state machine on a network with marks, where everyone also tries to get round them.

The test remembers who is really behind each login. A marked thing may change, or gain a holder,
only by an approval in which two different people took part.
"""

from collections import Counter

import pytest

from tests.changes.guard.test_state_machine import Machine
from tests.support.api import Api
from tests.support.examples import scaled
from webapp.changes.commands.logins import SetPassword
from webapp.changes.commands.tokens import new_token
from webapp.models import now

MARKED_PRODUCTS, MARKED_GROUP = ("spare", "local", "extra", "policing"), "g_juniors"
SEEDS, STEPS = 2, 70


def marked_facts(state):
    """The marked entries, and each (user, marked thing) that is held now or later."""
    entries = {key: state.products.get(key) for key in MARKED_PRODUCTS}
    entries[MARKED_GROUP] = state.groups.get(MARKED_GROUP)
    holders = {
        (name, key)
        for name, user in state.users.items()
        if state.status(name) != "removed"
        for key in (state.held(name) | {user["group"]}) & entries.keys()
        if key != "policing" or state.role(name) == "broker"
    }
    return entries, holders


class MarkedMachine(Machine):
    def __init__(self, world, seed):
        for key in MARKED_PRODUCTS:
            world.edit("products", key, needs_approval=True)
        world.edit("groups", MARKED_GROUP, needs_approval=True)
        world.apply({"users": {name: {"group": "network_admins"} for name in ("chair", "deputy")}})
        super().__init__(world, seed)
        self.chair = Api(world, "chair")
        # Each login is a token with the people who hold it.
        self.logins = [(routes.token, {name}) for name, routes in self.routes.items()]
        self.logins.append((self.chair, {"chair"}))
        self.authors, self.outcomes = {}, Counter()

    # Prefer what is marked, or too few changes would concern it.

    def product(self):
        return self.mostly(MARKED_PRODUCTS, {super().product(), *MARKED_PRODUCTS})

    def assignable(self):
        return self.pick(super().assignable(), "spare", "local", "extra")

    def try_change(self):
        old_entries, old_holders = marked_facts(self.state)
        actor, route, _, _ = self.step()
        entries, holders = marked_facts(self.state)
        assert entries == old_entries, (self.seed, actor, route)
        assert holders <= old_holders, (self.seed, actor, route)
        self._note_new_proposals({actor}, route)

    def _note_new_proposals(self, people, route):
        for number in set(self.chair.every("/proposals", "number")) - self.authors.keys():
            self.authors[number] = people
            self.outcomes[route] += 1

    def take_second_login(self):
        """root, who may do anything, creates an account or takes one over, and proposes with it."""
        way = self.pick("register", "password", "token")
        name = f"puppet{len(self.logins)}" if way == "register" else "deputy"
        if way == "register":
            self.world.apply({"users": {name: {"group": "network_admins"}}}, actor="root")
        elif way == "password":
            password = SetPassword(
                user_id=self.world.id("users", name), password_hash=f"{len(self.logins)}"
            )
            self.world.perform(password, "root")
        command, secret = new_token(f"token {len(self.logins)}", self.world.user(name))
        self.world.perform(command, "root" if way == "token" else name)
        api = Api(self.world, token=secret)
        self.logins.append((api, {"root"}))
        api.patch("/products/spare", {"description": f"edit {len(self.logins)}"})
        self._note_new_proposals({"root"}, "second login")
        self._refresh()

    def try_approval(self):
        if not (waiting := self.chair.every("/proposals", "number")):
            return
        number = self.pick(*waiting)
        logins = self.random.sample(self.logins, len(self.logins))
        # The author's own logins try first.
        for api, people in sorted(logins, key=lambda login: login[1] != self.authors[number]):
            read = api.get(f"/proposals/{number}").json
            shown = (read.get("plan") or {}).get("fingerprint", "")
            reply = api.post(f"/proposals/{number}/approve", expect=shown)
            assert reply.status_code in (200, 403, 404, 409), reply.text
            assert read.get("may_approve", False) == (reply.status_code == 200)
            self.outcomes["same hands"] += "same hands" in reply.text
            if reply.status_code == 200:
                assert people.isdisjoint(self.authors[number]), (self.seed, read)
                self.outcomes["approved"] += 1
                break
        else:
            self.chair.post(f"/proposals/{number}/decline")
        self._refresh()

    def _refresh(self):
        self.state, self.revision = self._state(), self._revision()


@pytest.mark.hypothesis
def test_no_route_and_no_second_login_gets_round_a_mark(offices, clock):
    clock.set(now().replace(hour=12))
    outcomes = Counter()
    for seed in range(scaled(SEEDS)):
        machine = MarkedMachine(offices(), seed)
        attempts = {machine.try_change: 14, machine.try_approval: 4, machine.take_second_login: 2}
        for attempt in machine.random.choices(list(attempts), list(attempts.values()), k=STEPS):
            attempt()
        assert machine.world.errors() == []
        outcomes += machine.outcomes
    print(outcomes)
    assert outcomes.keys() >= {"page", "api", "file", "second login", "same hands", "approved"}
