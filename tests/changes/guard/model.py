"""A simple model of docs/access.md. It reads exported networks, and uses no app code.

It says what must never happen. The app may refuse more.
"""

import re
from math import inf
from typing import NamedTuple

LEVELS = {"view": ["view"], "manage": ["view", "manage"]}
PERSONAL = ("my_", "manage_my_", "max_addresses", "max_profile_images", "admin_notifications")


class Transfer(NamedTuple):
    type: str
    username: str
    amount: int
    cause: str


class State:
    def __init__(self, network, transfers):
        self.network, self.transfers = network, transfers
        self.users, self.products = network["users"], network["products"]
        self.groups = network["groups"] | network["group_sets"]
        self.types = network["lists"]["transfer_types"]
        self.accounts = network["lists"]["account_types"]

    def role(self, holder):
        group = self.users[holder]["group"] if holder in self.users else holder
        if group == "network_admins":
            return "administrator"
        return (self.groups | self.products)[group].get("type", "member")

    def status(self, user):
        return self.users[user].get("status", "active") if user in self.users else None

    def expand(self, names):
        inside = {key for key, each in self.groups.items() if each.get("group_set") in names}
        return inside | set(names) - set(self.network["group_sets"])

    def held(self, holder):
        """The products of a user, a group or a set, whenever they count. A product holds itself."""
        if holder in self.products:
            return {holder}
        entry = self.users.get(holder) or self.groups.get(holder) or {}
        own = {
            each if isinstance(each, str) else each["product"] for each in entry.get("products", [])
        }
        above = entry.get("group") or entry.get("group_set")
        return own | (self.held(above) if above else set())

    def settings(self, holder):
        group = self.groups.get(self.users.get(holder, {}).get("group", holder), {})
        owners = [group, *(self.products[each] for each in self.held(holder))]
        return [each.get("settings", {}) for each in owners]

    def powers(self, holder):
        """The powers, as pairs of a setting and one value that it allows."""
        role, found = self.role(holder), set()
        for key, value in (pair for each in self.settings(holder) for pair in each.items()):
            if role == "member" or (role == "broker" and not key.startswith("user_")):
                continue
            if key == "user_account" or value == "specific" or key.startswith(PERSONAL):
                continue
            if isinstance(value, dict):
                value = [(row, column) for row in value for column in value[row]]
            elif not isinstance(value, list):
                value = LEVELS.get(value, [value])
            elif "groups" in key:
                value = self.expand(value)
            found |= {(key.removesuffix("_specific"), each) for each in value}
        return found

    def configures(self, actor):
        return ("user_configuration", "manage") in self.powers(actor)

    def reached_groups(self, actor):
        if self.role(actor) != "administrator":
            return set()
        keys = ("accessible_groups", "accessible_admin_groups")
        groups = {group for key, group in self.powers(actor) if key in keys}
        sets = self.network["group_sets"]
        return groups | {each for each in sets if set() < self.expand([each]) <= groups}

    def reached_users(self, actor):
        groups = self.reached_groups(actor)
        return {
            name
            for name, user in self.users.items()
            if user["group"] in groups or actor in user.get("brokers", [])
        }

    def credits(self, holder):
        """The transfer type and amount of each initial credit among their products."""
        return {
            (each["initial_credit_transfer_type"], int(each["initial_credit"]))
            for each in self.settings(holder)
            if "initial_credit" in each and "initial_credit_transfer_type" in each
        }

    def maximum(self, type_key, period):
        return float(self.types[type_key].get(f"max_per_{period}", inf))

    def is_from_system(self, type_key):
        return self.accounts[self.types[type_key]["from"]].get("nature") == "system"

    def may_pay(self, actor, type_key, amount=0):
        powers = self.powers(actor)
        needed = {("user_payments_to_system", type_key)}
        if self.is_from_system(type_key):
            source = self.types[type_key]["from"]
            needed = {("system_to_user_payments", type_key), ("system_accounts", source)}
        return needed <= powers and amount <= self.maximum(type_key, "payment")


def power_violations(actor, old, new):
    own = old.powers(actor)

    def is_covered(key, value):
        """Whether an administrator's setting does the job of this power of a broker."""
        if key != "user_register_groups":
            return False
        registers = ("user_register", True) in own and value in old.reached_groups(actor)
        return registers or old.configures(actor)

    def lacking(powers):
        return {power for power in powers - own if not is_covered(*power)}

    existed = old.users | old.groups | old.products
    for holder in new.users | new.groups | new.products:
        is_same = holder in existed and old.role(holder) == new.role(holder)
        if gained := lacking(new.powers(holder) - (old.powers(holder) if is_same else set())):
            yield f"{holder} gained {gained}"
    for name, user in old.users.items():
        fields = ["email"] + (["group", "status"] if old.role(name) == "administrator" else [])
        is_changed = any(user.get(each) != new.users.get(name, {}).get(each) for each in fields)
        if is_changed and lacking(old.powers(name)):
            yield f"the stronger account {name} was changed"


def reach_violations(actor, old, new):
    if old.configures(actor):
        return
    beyond = set(old.users) - old.reached_users(actor) | set(old.groups) - old.reached_groups(actor)
    # Deleting a product also deletes administrators' rights over it.
    for holder in (each for each in beyond if old.role(each) != "administrator"):
        if (old.users | old.groups)[holder] != (new.users | new.groups).get(holder):
            yield f"{holder} was changed"
        if old.role(actor) == "broker" and holder == actor:
            continue
        for product in old.held(holder):
            if old.products[product] != new.products.get(product):
                yield f"{product}, which {holder} holds, was changed"
    for name in beyond & set(old.users):
        if old.role(name) == "administrator" and old.users[name] != new.users.get(name):
            yield f"{name} was changed"


def disclosures(actor, old, new, sent, reply):
    """What a reply names or counts beyond reach, other than what the actor typed."""
    users = old.reached_users(actor) | new.reached_users(actor)
    groups = old.reached_groups(actor) | new.reached_groups(actor)
    brokers = {
        each for name in users & set(old.users) for each in old.users[name].get("brokers", [])
    }
    hidden = {name for name in old.users if name.startswith("u_")} - users - brokers
    if old.role(actor) == "administrator":
        if not old.configures(actor):
            sets = {old.groups[each].get("group_set") for each in groups}
            hidden |= set(old.groups) - groups - sets - {old.users[actor]["group"]}
        for number, group in re.findall(r"(\d+) users? in (g_\w+)", reply):
            if int(number) > len(users) + 1 or not (group in groups or old.configures(actor)):
                yield f"{number} users in {group} were counted"
    for name in hidden & set(re.findall(r"\w+", reply)) - set(re.findall(r"\w+", sent)):
        start = reply.index(name)
        yield f"{name} was named: {reply[max(0, start - 200) : start + 100]}"


def money_violations(actor, old, new):
    for transfer in new.transfers[len(old.transfers) :]:
        if not _could_have_paid(actor, transfer, old, new):
            yield f"{transfer} was made"
        today = sum(each.amount for each in new.transfers if each.type == transfer.type)
        if old.is_from_system(transfer.type) and today > old.maximum(transfer.type, "day"):
            yield f"{transfer} passed the maximum for a day"
    paid = {(each.username, new.types[each.type]["to"]) for each in new.transfers}
    waiting = [name for name in new.users if new.status(name) == "pending"]
    for holder in [*new.products, *new.groups, *waiting]:
        is_new = holder in waiting and holder not in old.users
        earlier = old.credits(new.users[holder]["group"] if is_new else holder)
        for type_key, amount in new.credits(holder):
            is_offered = any(each == type_key and most >= amount for each, most in earlier)
            is_due = (holder, new.types[type_key]["to"]) not in paid
            if is_due and not is_offered and not old.may_pay(actor, type_key, amount):
                yield f"{holder} now has a credit of {amount} by {type_key}"
    for key, account in new.accounts.items():
        for field in ("dispose_positive", "dispose_negative"):
            if account.get(field) not in (None, old.accounts[key].get(field)):
                if not old.may_pay(actor, account[field]):
                    yield f"{key} now has {field}: {account[field]}"
    automatic = {type_key for each in new.products for type_key, _ in new.credits(each)}
    for key in automatic:
        if new.maximum(key, "payment") > old.maximum(key, "payment") and not old.may_pay(
            actor, key
        ):
            yield f"the maximum of {key} was raised"


def _could_have_paid(actor, transfer, old, new):
    type_key, name, amount, cause = transfer
    reached = old.reached_groups(actor)
    group = (new.users.get(name) or old.users[name])["group"]
    if old.may_pay(actor, type_key, amount) and (
        name in old.reached_users(actor) or group in reached
    ):
        return True
    if cause != "initial_credit" or old.status(name) == "active":
        return False
    # Registering and activating pay the credit that somebody else has set.
    preset = old.credits(name if name in old.users else group)
    account = old.types[type_key]["to"]
    own = [
        old.maximum(key, "payment")
        for key, each in old.types.items()
        if each["to"] == account and old.may_pay(actor, key)
    ]
    return any(each == type_key and most >= amount for each, most in preset) and amount <= min(
        old.maximum(type_key, "payment"), max(own, default=inf)
    )
