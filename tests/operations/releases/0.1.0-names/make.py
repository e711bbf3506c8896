"""How this folder was made: the demo with awkward names, stored by the code of release 0.1.0.

Run from a checkout of that release, as `PYTHONPATH=. python PATH/TO/make.py`. Later releases refuse
some of these names.
"""

import gzip
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from argon2 import PasswordHasher
from webapp.network.actor import Actor

from tests.operations.make_release import make
from tests.operations.steps import succeed
from tests.support.world import World
from webapp.changes import api_tokens
from webapp.changes.perform import perform
from webapp.config import Config
from webapp.logins import passwords
from webapp.network.snapshot import current_network
from webapp.runtime import bare_app

USERS = [
    *("ida", "ida\ufe0f", "i\u034fda", "ida\u2800", "\u3164", "\u2800", "shop\u2764\ufe0f"),
    *("ines", "inês", "Muñoz", "O\u2019Dwyer", "D'Arcy", "Łukasz", "\u202eevil", "דנה"),
    *("ida/brokers/ines", "/lead", "..", "50%", "\ue000", "Zoë"),
]
KEYS = ["seeds", "seeds\ufe0f", "\u3164", "Élevage", "a/b"]


def add_names(world):
    things = {key: {"name": f"{key}\ufe0e"} for key in KEYS}
    world.apply({"products": things, "groups": things, "lists": {"channels": things}})
    users = {
        name: {"group": KEYS[n % 5], "products": [KEYS[n % 4]], "email": f"u{n}@vergé.example"}
        for n, name in enumerate(USERS)
    }
    users["Zoë"]["name"] = "Zoë Ødegård-O'Neill"
    users["Peña"] = users.pop("Muñoz")
    world.apply({"users": users})
    world.edit("users", "Peña", status="blocked")
    world.apply({"users": {"Muñoz": users["Peña"] | {"renamed_from": "Peña"}}})
    world.apply({"products": {"fruit": {"name": "Pêches"}}})
    world.edit("products", "fruit", name="Plums")
    for number, name in enumerate(USERS):
        world.set_password(name, f"password number {number}")

    def issue(draft):
        for name in ("till", "till\ufe0f"):
            api_tokens.issue(draft, name, None, None)

    with world.app.app_context():
        perform(Actor(current_network(), None), issue, comment="Für die Bäckerei")


if __name__ == "__main__":
    folder = Path(__file__).parent
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        make(folder, home)
        world = World(bare_app(Config(home)))
        # At the real cost, checking all these passwords would take the tests ten seconds.
        passwords.hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
        add_names(world)
        (folder / "backup.gz").unlink()
        succeed(world, "backup", folder / "backup.gz")
        (folder / "export.yaml").write_text(world.export(), encoding="utf-8")
        [stored] = home.glob("*.sqlite3")
        with closing(sqlite3.connect(stored)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        (folder / f"{stored.name}.gz").write_bytes(gzip.compress(stored.read_bytes()))
    facts = json.loads((folder / "facts.json").read_text()) | {"users": USERS, "keys": KEYS}
    (folder / "facts.json").write_text(json.dumps(facts, indent=2) + "\n")
