"""Filling an empty database with the sample network."""

from pathlib import Path

from webapp.access.actor import Actor
from webapp.catalog.entities import PRODUCTS
from webapp.changes.commands.assignments import AssignProduct
from webapp.changes.commands.base import Batch
from webapp.changes.commands.logins import SetPassword
from webapp.changes.perform import perform
from webapp.cli.common import named_users
from webapp.cli.demo.trading import trade
from webapp.files.commands import ApplyNetworkFile
from webapp.logins import passwords
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext

DEMO_FILE = Path(__file__).with_name("demo.yaml")
LOGINS = {
    "admin": gettext("network administrator"),
    "olivia": gettext("administrator of Riverside only"),
    "bruno": gettext("broker"),
    "ana": gettext("member"),
}


def load_demo() -> str:
    """Returns the logins, to be printed. Their password is new at every start."""
    demo = ApplyNetworkFile(data=DEMO_FILE.read_bytes(), file_name=DEMO_FILE.name, is_demo=True)
    perform(Actor.system(), demo)
    trade()
    password = passwords.generate(3)
    password_hash = passwords.hash_new(password)
    commands = (
        SetPassword(user_id=user.id, password_hash=password_hash) for user in named_users(LOGINS)
    )
    perform(Actor.system(), Batch(commands=tuple(commands)))
    _propose_credit()
    logins = [f"  {name:<8} {password}   {role}" for name, role in LOGINS.items()]
    return "\n".join(
        [gettext("Demo logins (user name, password). Changes last until you stop it."), *logins]
    )


def _propose_credit() -> None:
    """Leaves a proposal for the network administrator to approve."""
    olivia, customer = named_users(["olivia", "rosa.davies"])
    network = current_network()
    credit = network.lookup(PRODUCTS, "business_credit")
    perform(
        Actor(network, olivia),
        AssignProduct(holder_id=customer.id, product_id=credit.id),
        comment="Rosa is opening a flower stall.",  # not a message
    )
