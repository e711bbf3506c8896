"""The command that prints active products."""

import json
from collections.abc import Iterable
from functools import lru_cache

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

from webapp.cli.common import named_users, with_database
from webapp.decisions.outline import explained_sections
from webapp.network.snapshot import current_network
from webapp.resolver import ActiveProduct
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message, gettext, listed
from webapp.text.names import without_direction_controls
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    PENDING,
    PURGED,
    REMOVED,
    User,
    users_where,
)

_HEADINGS = {
    ACTIVE: gettext_noop("{user}, in {group}"),
    PENDING: gettext_noop("{user}, in {group}, pending and so allowed nothing"),
    BLOCKED: gettext_noop("{user}, in {group}, blocked and so allowed nothing"),
    DISABLED: gettext_noop("{user}, in {group}, disabled and so allowed nothing"),
    REMOVED: gettext_noop("{user}, in {group}, removed and so allowed nothing"),
    PURGED: gettext_noop("{user}, in {group}, purged and so allowed nothing"),
}


@click.command()
@click.argument("usernames", metavar="[USER]...", nargs=-1)
@click.option("--all", "everyone", is_flag=True, help="Every user, in order of name.")
@click.option("--channel", help="Also count the products limited to this channel.")
@click.option("--method", help="Also count the products limited to this identification method.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
def active(
    usernames: tuple[str, ...],
    everyone: bool,
    channel: str | None,
    method: str | None,
    as_json: bool,
) -> None:
    """Show users' active products, with the source of each value."""
    if bool(usernames) == everyone:
        raise click.UsageError(gettext("Name one or more users, or pass --all."))
    _print_active_products(usernames, channel, method, as_json)


@with_database
def _print_active_products(
    usernames: tuple[str, ...], channel: str | None, method: str | None, as_json: bool
) -> None:
    network = current_network()
    context = network.context(channel, method)
    users: Iterable[User] = named_users(usernames) if usernames else users_where()
    to_json = lru_cache(512)(ActiveProduct.to_json)
    for user in users:
        product = network.active(user.cohort, context)
        if as_json:
            click.echo(json.dumps({"user": user.username, **to_json(product)}))
        else:
            _print_table(user, product)


def _print_table(user: User, product: ActiveProduct) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 160
    group = product.directory.group(user.group_id)
    heading = Message(_HEADINGS[user.status], {"user": user.username, "group": group.name})
    console.print(_terminal_text(heading, style="bold"))
    table = Table(
        gettext("Setting"), gettext("Value"), gettext("Decided by"), box=None, pad_edge=False
    )
    for section in explained_sections(product):
        table.add_row()
        table.add_row(_terminal_text(section.title, style="bold"))
        for line in section.lines:
            deciding = (source.assigned_product for source in line.sources if source.decides)
            sources = "\n".join(
                f"{assigned.source.name} ({', '.join(assigned.route_labels)})"
                for assigned in deciding
            )
            value = "\n".join([listed(line.description, 30) or gettext("None"), *line.notes])
            table.add_row(
                _terminal_text(f"  {line.setting.label}"),
                _terminal_text(value),
                _terminal_text(sources),
            )
    console.print(table if table.rows else gettext("Nothing is granted."))


def _terminal_text(text: str, style: str = "") -> Text:
    """Without direction controls, which would reach the programs that read the output."""
    return Text(without_direction_controls(text), style=style)
