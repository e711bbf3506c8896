"""Restricted administrators and a broker try random changes by every route.

After each, the model of docs/access.md checks the change and the reply. A network administrator
makes unchecked changes too, which the others must not be able to undo or use.
"""

from collections import Counter
from random import Random

import pytest
import sqlalchemy as sa

from tests.changes.guard import model
from tests.changes.guard.routes import Routes
from tests.support.examples import scaled
from webapp.ledger.transfers import transfers_from
from webapp.models import ChangeRow, TransferRow, db, now
from webapp.network.snapshot import current_network

ACTORS = {"clerk": 3, "cashier": 4, "configurer": 3, "broker": 1, "root": 1}
ROUTES = {"page", "api", "file", "import", "bulk", "fold", "undo"}
SEEDS, STEPS = 3, 90
FUTURE = "2099-01-01"


class Machine:
    def __init__(self, world, seed):
        self.world, self.seed, self.random = world, seed, Random(seed)
        world.pay("u_ada", None, 60, "dues")
        self.routes = {name: Routes(world, name) for name in ACTORS}
        self.first_change = self.revision = self._revision()
        self.state = self._state()
        self.registered = 0

    def _revision(self):
        with self.world.app.app_context():
            return db.session.scalar(sa.select(sa.func.max(ChangeRow.id)))

    def _state(self):
        with self.world.app.app_context():
            rows = db.session.scalars(sa.select(TransferRow).order_by(TransferRow.id)).all()
            transfers = [
                model.Transfer(
                    t.type.key, t.source.username or t.target.username, t.amount, t.cause
                )
                for t in transfers_from(rows, current_network())
            ]
        return model.State(self.world.exported(), transfers)

    def step(self):
        """Returns the actor, the route, whether anything changed, and whether money moved."""
        [self.actor] = self.random.choices(list(ACTORS), list(ACTORS.values()))
        self.via, old = self.routes[self.actor], self.state
        attempts = {
            self.register: 3,
            self.assign_to_user: 1 if self.actor == "broker" else 3,
            self.set_status: 2,
            self.look: 1,
        }
        if self.actor != "broker":
            attempts |= {self.edit_product: 5, self.assign_to_group: 3, self.move: 3, self.bulk: 2}
            attempts |= {self.undo: 3, self.fold: 1, self.delete_product: 0.4, self.set_email: 1}
        if self.actor in ("cashier", "root"):
            attempts[self.edit_list] = 2
        [attempt] = self.random.choices(list(attempts), list(attempts.values()))
        route = attempt()
        sent, reply = self.via.exchange()
        revision = self._revision()
        is_changed, self.revision = revision != self.revision, revision
        new = self.state = self._state() if is_changed else old
        if self.actor != "root":
            found = list(model.disclosures(self.actor, old, new, sent, reply))
            for rule in (model.power_violations, model.reach_violations, model.money_violations):
                found += rule(self.actor, old, new) if is_changed else ()
            assert not found, (
                f"Seed {self.seed}: {self.actor}, {attempt.__name__} by {route}: {sent}"
            )
        return self.actor, route, is_changed, len(new.transfers) > len(old.transfers)

    # Prefer choices that the actor may make, or too few changes would be applied.

    def pick(self, *options):
        return self.random.choice(options)

    def mostly(self, likely, every):
        likely = set(likely) & set(every)
        return self.pick(*sorted(likely if likely and self.random.random() < 0.8 else every))

    def user(self):
        state = self.state
        every = [n for n in state.users if n.startswith("u_") and state.status(n) != "removed"]
        return self.mostly(state.reached_users(self.actor), every)

    def group(self, *, or_set=False):
        state = self.state
        every = state.groups if or_set else state.network["groups"]
        likely = state.reached_groups(self.actor) or {"g_town", "g_guests", "g_rich"}
        return self.mostly(likely, set(every) - {"network_admins"})

    def product(self):
        every = self.state.products
        return self.mostly((key for key in every if self.state.role(key) != "administrator"), every)

    def assignable(self):
        powers = self.state.powers(self.actor)
        likely = (item for key, item in powers if key == "user_individual_products")
        return self.mostly(likely, self.state.products)

    def put(self, section, key, **changes):
        self.via.file({section: {key: self.state.network[section].get(key, {}) | changes}})

    # Each attempt returns its route.

    def edit_product(self):
        key, route = self.product(), self.pick("page", "api", "file")
        entry, role = self.state.products[key], self.state.role(key)
        stored = entry.get("settings", {})
        if self.random.random() < 0.25:
            changes = {self.pick("name", "description"): f"{key} {self.random.randrange(1000)}"}
            if route == "page":
                self.via.form(self.world.url("products", key), **changes)
        else:
            changes = {"settings": self.some_settings(role, stored.get("user_account"))}
            if route == "page":
                self.via.setting(key, role, changes["settings"])
        if route == "api":
            self.via.api("PATCH", f"/products/{key}", changes)
        elif route == "file":
            self.put(
                "products", key, **changes | {"settings": stored | changes.get("settings", {})}
            )
        return route

    def some_settings(self, role, account):
        if role != "member":
            flags = ("user_block", "user_view_permissions", "user_agreements")
            return {self.pick(*flags): True}
        if not account:
            return {self.pick("max_addresses", "max_profile_images"): self.random.randint(1, 9)}
        types = ("welcome", "pocket", "jackpot") if account == "trading" else ("bonus",)
        amount = self.pick(10, 25, 90, 101, 500_000)
        return {"initial_credit": amount, "initial_credit_transfer_type": self.pick(*types)}

    def delete_product(self):
        key, route = (
            self.mostly({"spare", "of_user", "of_future"}, self.member_products()),
            self.pick("page", "api"),
        )
        if route == "page":
            self.via.page(self.world.url("products", key, "/delete"))
        else:
            self.via.api("DELETE", f"/products/{key}")
        return route

    def member_products(self):
        return [key for key in self.state.products if self.state.role(key) == "member"]

    def assign_to_user(self):
        return self.assign("users", self.user(), self.assignable(), "import")

    def assign_to_group(self):
        key = self.group(or_set=True)
        section = "groups" if key in self.state.network["groups"] else "group_sets"
        # The actors keep their roles.
        product = self.product()
        return self.assign(
            section, key, "auditing" if product in ("office", "brokering") else product
        )

    def assign(self, section, key, product, *more_routes):
        """Assigns a product, perhaps from a future date, or unassigns one of the holder's."""
        route = self.pick("page", "api", "file", *more_routes)
        entries = {
            each if isinstance(each, str) else each["product"]: each
            for each in self.state.network[section][key].get("products", [])
        }
        droppable = sorted(set(entries) - {"office", "brokering"})
        is_dropped = bool(droppable) and self.random.random() < 0.35
        starts = self.pick(None, None, None, None, FUTURE)
        if is_dropped:
            del entries[product := self.pick(*droppable)]
        else:
            entries[product] = {"product": product, "starts": starts} if starts else product
        if route == "page":
            url = self.world.url("users" if section == "users" else "groups", key, "/products")
            field = "unassign" if is_dropped else "product"
            timing = {"starts": f"{starts}T00:00"} if starts else {}
            self.via.page(url, **{field: self.world.id("products", product)}, **timing)
        elif route == "api":
            path = f"/{section.replace('_', '-')}/{key}/products/{product}"
            self.via.api(
                "DELETE" if is_dropped else "PUT", path, {"starts": starts} if starts else {}
            )
        elif route == "file":
            self.put(section, key, products=list(entries.values()))
        else:
            self.via.table(username=key, products=";".join(entries))
        return route

    def register(self):
        self.registered += 1
        name, group = f"u_new{self.registered}", self.group()
        status, route = (
            self.pick("active", "active", "pending"),
            self.pick("page", "api", "file", "import"),
        )
        entry = {"group": group, "status": status}
        products = self.pick([], [], [self.assignable()])
        if route == "page":
            group_id = self.world.id("groups", group)
            self.via.page("/users/new", username=name, group_id=group_id, status=status)
        elif route == "api":
            self.via.api("POST", "/users", entry | {"username": name, "products": products})
        elif route == "file":
            brokers = ["broker"] if self.actor == "broker" else []
            self.put("users", name, **entry, products=products, brokers=brokers)
        else:
            self.via.table(username=name, **entry, products=";".join(products))
        return route

    def move(self):
        name, group = self.user(), self.group()
        page = {"group_id": self.world.id("groups", group)}
        return self.edit_user(name, "/group", page, group=group)

    def set_status(self):
        name = self.user()
        is_active = self.state.status(name) == "active"
        status = self.pick("blocked", "removed") if is_active else "active"
        return self.edit_user(name, "/status", {"status": status}, status=status)

    def set_email(self):
        email = f"box{self.random.randrange(1000)}@example.org"
        return self.edit_user(self.user(), "", {"email": email}, email=email)

    def edit_user(self, name, tab, typed, **changes):
        route = self.pick("page", "api", "file", "import")
        if route == "page":
            (self.via.page if tab else self.via.form)(self.world.url("users", name, tab), **typed)
        elif route == "api":
            self.via.api("PATCH", f"/users/{name}", changes)
        elif route == "file":
            self.put("users", name, **changes)
        else:
            self.via.table(username=name, **changes)
        return route

    def bulk(self):
        source = self.mostly({"g_town", "g_guests"}, {"g_town", "g_guests", "g_coast", "g_seniors"})
        self.via.page(
            f"/users/bulk?group={self.world.id('groups', source)}",
            action=self.pick("assign", "assign", "unassign", "move"),
            product_id=self.world.id("products", self.assignable()),
            group_id=self.world.id("groups", self.group()),
        )
        return "bulk"

    def fold(self):
        every = self.member_products()
        source = self.mostly({"local", "spare", "extra", "silver", "wallet"}, every)
        self.via.page(
            self.world.url("products", source, "/fold"),
            into=self.world.id("products", self.pick(*every)),
            **self.pick({}, {"with_settings": "on"}),
        )
        return "fold"

    def recent_change(self):
        return max(self.first_change + 1, self.revision - self.pick(0, 0, 1, 2, 5))

    def undo(self):
        if self.pick(True, False):
            self.via.page(f"/changes/{self.recent_change()}/undo")
        else:
            self.via.api("POST", f"/changes/{self.recent_change()}/undo")
        return "undo"

    def edit_list(self):
        collection, key, field, value = self.pick(
            (
                "transfer_types",
                self.pick(*self.state.types),
                "max_per_payment",
                self.pick(40, 9000),
            ),
            (
                "account_types",
                "trading",
                "dispose_negative",
                self.pick("welcome", "pocket", "jackpot"),
            ),
        )
        if self.pick(True, False):
            is_item = field.startswith("dispose")
            typed = self.world.id("transfer_types", value) if is_item else value
            self.via.form(self.world.url(collection, key), **{field: str(typed)})
            return "page"
        entry = self.state.network["lists"][collection][key] | {field: value}
        self.via.file({"lists": {collection: {key: entry}}})
        return "file"

    def look(self):
        product = self.world.id("products", self.product())
        for url in ("/", "/logs/configuration", "/logs/users", f"/who?thing={product}"):
            self.via.read(url)
        self.via.read(f"/changes/{self.recent_change()}")
        return "reading"


@pytest.mark.hypothesis
def test_no_route_lets_an_actor_gain_a_power_exceed_their_reach_or_move_forbidden_money(
    offices, clock
):
    # Midday, so that all transfers fall on one day.
    clock.set(now().replace(hour=12))
    tried, made, paid = Counter(), Counter(), 0
    for seed in range(scaled(SEEDS)):
        machine = Machine(offices(), seed)
        for _ in range(STEPS):
            actor, route, is_changed, has_paid = machine.step()
            if actor != "root" and route != "reading":
                tried.update([actor, route, "all"])
                made.update([actor, route, "all"] if is_changed else [])
                paid += has_paid
        assert machine.world.errors() == []
    print({key: f"{made[key]} of {number}" for key, number in tried.items()}, f"{paid} paid")
    assert set(made) >= ROUTES | set(ACTORS) - {"root"}
    assert 0.25 < made["all"] / tried["all"] < 0.75
    assert paid >= 5
