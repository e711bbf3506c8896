"""The commands that keep an installation going."""

import click

from webapp.changes.due_assignments import settle_due_assignments
from webapp.cli.common import fail, with_database
from webapp.diagnostics import verify as verifying
from webapp.holdings.scheduled import FAILED, PAID, pay_due
from webapp.network.snapshot import current_network
from webapp.notifications import mail
from webapp.text.reading import counted


@click.command("run-due")
@with_database
def run_due() -> None:
    """Do what has come due: timed assignments, scheduled payments and mail.

    It is safe to run twice, or from two machines at once.
    """
    assignments, payments, delivery = settle_due_assignments(), pay_due(), mail.deliver()
    click.echo(
        f"{counted(assignments, 'timed assignment')} recorded. "
        f"{counted(payments[PAID], 'payment')} made, {payments[FAILED]} failed. "
        f"{counted(delivery.sent, 'e-mail')} sent, {delivery.failed} failed."
    )


@click.command()
@with_database
def verify() -> None:
    """Check that money, holdings and users are consistent. Safe while serving."""
    if errors := list(verifying.errors(current_network())):
        fail(errors)
    click.echo("All is consistent.")
