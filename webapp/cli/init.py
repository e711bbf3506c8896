"""The command that gives an empty network a starter."""

import click

from webapp.cli.common import with_database
from webapp.cli.review import review_and_apply
from webapp.files.commands import ApplyStarter
from webapp.files.starters.definitions import STARTERS


@click.command()
@click.argument("starter", type=click.Choice(list(STARTERS), case_sensitive=False))
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@with_database
def init(starter: str, yes: bool) -> None:
    """Give an empty network the products and groups of a starter."""
    review_and_apply(ApplyStarter(starter=starter), yes=yes)
