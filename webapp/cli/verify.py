"""The command that checks stored data for consistency."""

import click

from webapp.cli.common import fail, with_database
from webapp.diagnostics import verify as verifying
from webapp.network.snapshot import current_network
from webapp.text.messages import gettext


@click.command()
@with_database
def verify() -> None:
    """Check that money, holdings and users are consistent. Safe while serving."""
    if errors := list(verifying.errors(current_network())):
        fail(errors)
    click.echo(gettext("All is consistent."))
