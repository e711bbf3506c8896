"""Loads published access rights through the real commands, and compares the results.

Usage: python benchmarks/role_mining.py FOLDER

FOLDER holds NAME.roles.txt (roles with their permissions and users) and NAME.pairs.txt (one
"user permission" pair a line), as in the GitHub repository RoleMining/ConstrainedRM.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]

Pairs = set[tuple[str, str]]


def network_of(roles: str) -> dict[str, Any]:
    """A permission is a custom web service, a role a product, a holder an assignment."""
    services: dict[str, Any] = {}
    products: dict[str, Any] = {}
    users: dict[str, Any] = {}
    role = ""
    for line in roles.splitlines():
        field, _, text = line.partition(":")
        names = text.replace(",", " ").split()
        if field == "role":
            role = f"role_{names[0]}"
        elif field == "permissions":
            services |= {name: {} for name in names}
            products[role] = {"settings": {"custom_web_services": names}}
        elif field == "users":
            for name in names:
                users.setdefault(name, {"group": "staff", "products": []})["products"].append(role)
    return {
        "format": 1,
        "lists": {"custom_web_services": services},
        "products": products,
        "groups": {"staff": {}},
        "users": users,
    }


def grantbook(home: str, *arguments: str, stdin: str = "") -> tuple[str, float]:
    """A command's output, and the seconds that it took."""
    environ = {k: v for k, v in os.environ.items() if not k.startswith("GRANTBOOK_")}
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "webapp.cli", *arguments],
        input=stdin,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        env=environ | {"GRANTBOOK_HOME": home},
        cwd=ROOT,
        check=True,
    )
    return done.stdout, time.perf_counter() - started


def granted_pairs(json_lines: str) -> Pairs:
    actives = map(json.loads, json_lines.splitlines())
    return {(a["user"], name) for a in actives for name in a["settings"]["custom_web_services"]}


def published_pairs(text: str) -> Pairs:
    return {(words[0], words[1]) for words in map(str.split, text.splitlines()) if words}


def check(roles: Path) -> bool:
    name = roles.name.removesuffix(".roles.txt")
    network = network_of(roles.read_text())
    with tempfile.TemporaryDirectory() as home:
        _, applying = grantbook(home, "apply", "--yes", "-", stdin=json.dumps(network))
        output, resolving = grantbook(home, "active", "--all", "--json")
    found = granted_pairs(output)
    wanted = published_pairs(roles.with_name(f"{name}.pairs.txt").read_text())
    print(
        f"{name}: {len(network['users']):,} users, {len(network['products']):,} roles, "
        f"{len(wanted):,} pairs, {len(wanted - found):,} missing, {len(found - wanted):,} extra; "
        f"apply {applying:.1f} s, active {resolving:.1f} s"
    )
    return found == wanted


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare active products with published pairs.")
    parser.add_argument("folder", type=Path)
    sets = sorted(parser.parse_args().folder.glob("*.roles.txt"))
    if not sets:
        parser.error("The folder holds no NAME.roles.txt file.")
    results = [check(roles) for roles in sets]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
