"""The command that lists the breaches of rules."""

import click

from webapp.access.actor import Actor
from webapp.changes.commands.base import Batch
from webapp.changes.perform import preview
from webapp.changes.planning.effects.breaches import breaches_after
from webapp.changes.wording.breaches import describe_all
from webapp.cli.common import fail, with_database
from webapp.cli.import_export import encoding_option, prune_option, read_network_file
from webapp.text.messages import gettext, ngettext


@click.command()
@click.argument("file", required=False)
@prune_option
@encoding_option
@with_database
def check(file: str | None, prune: bool, encoding: str) -> None:
    """List who breaks a rule, now or as FILE would leave the network. It changes nothing.

    The exit status is 1 if anyone does.
    """
    if file is None:
        if prune or encoding:
            raise click.UsageError(gettext("--prune and --encoding need a FILE."))
        plan = preview(Actor.system(), Batch(commands=()))
    else:
        command = read_network_file(file, prune, encoding)
        plan = preview(Actor.system(), command)
        if plan.errors:
            fail(command.messages(plan.errors))
    lines = describe_all(breaches_after(plan.draft, plan.transitions), plan.draft)
    for line in lines:
        click.echo(line)
    if lines:
        fail([ngettext("There is {count} breach.", "There are {count} breaches.", len(lines))])
    if rules := len(plan.after.rules):
        click.echo(ngettext("{count} rule holds.", "All {count} rules hold.", rules), err=True)
    else:
        click.echo(gettext("There is no rule to check."), err=True)
