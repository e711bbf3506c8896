"""The command that does scheduled work."""

import click

from webapp.changes.approval.due import settle_proposals
from webapp.changes.due_assignments import settle_due_assignments
from webapp.cli.common import with_database
from webapp.holdings.scheduling import FAILED, PAID, pay_due
from webapp.holdings.shop.ad_expiry import report_expired_ads
from webapp.notifications import mail
from webapp.text.messages import ngettext, sentences


@click.command("run-due")
@with_database
def run_due() -> None:
    """Do what has come due: timed assignments, scheduled payments, proposals, notices and mail.

    It is safe to run twice, or from two machines at once.
    """
    assignments = settle_due_assignments()
    payments = pay_due()
    report_expired_ads()
    settle_proposals()
    delivery = mail.deliver()
    click.echo(
        sentences(
            ngettext(
                "{count} timed assignment recorded.",
                "{count} timed assignments recorded.",
                assignments,
            ),
            ngettext(
                "{count} payment made, {failed} failed.",
                "{count} payments made, {failed} failed.",
                payments[PAID],
                failed=payments[FAILED],
            ),
            ngettext(
                "{count} e-mail sent, {failed} failed.",
                "{count} e-mails sent, {failed} failed.",
                delivery.sent,
                failed=delivery.failed,
            ),
        )
    )
