"""The `grantbook` command."""

import click

from webapp.cli.active import active
from webapp.cli.files import apply, export, plan
from webapp.cli.passwd import passwd
from webapp.cli.serve import serve


@click.group(
    commands=[serve, plan, apply, export, active, passwd],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="grantbook")
def main() -> None:
    """Decide and explain what each user may do.

    Data is kept in GRANTBOOK_HOME, or in the database that GRANTBOOK_DATABASE_URL names.
    """
