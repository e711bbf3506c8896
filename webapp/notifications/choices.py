"""Which notices a user gets, and which of them by mail: their products and their own choices."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import MANAGE, WEB, Actor
from webapp.catalog.caching import cached
from webapp.catalog.entities import ADMINISTRATOR, Cohort, Entity, Item
from webapp.catalog.options import Row
from webapp.models import CohortRow, MailChoiceRow, UserRow, db, is_in, write_transaction
from webapp.models.bulk import insert_missing, update_where
from webapp.network.cohorts import cohort_from
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import gettext
from webapp.text.names import sort_key
from webapp.users.records import REMOVED_STATUSES, User

# The types whose events happen in Grantbook. All others are for other applications to send.
SENT_TYPES = frozenset(  # not a message
    """
    ad_authorized ad_expired ad_rejected all_non_sms_performed_payments article_out_of_stock
    broker_assigned broker_unassigned incoming_scheduled_payment_canceled
    incoming_scheduled_payment_failed incoming_scheduled_payment_received limit_change new_token
    order_canceled_buyer order_canceled_seller order_created order_pending_buyer
    order_realized_buyer order_realized_seller password_status_changed
    payment_performed_charged_back payment_received payment_received_charged_back
    scheduled_payment_failed scheduled_payment_installment_processed token_status_changed
    user_status_changed
    ad_pending_authorization member_assigned member_unassigned
    ad_pending_by_admin_authorization payment_performed user_import user_registration
    user_alert.max_totp_attempts_reached user_alert.password_temporarily_blocked
    user_alert.scheduled_payment_failed system_alert.email_sending_failed
    system_alert.max_incorrect_login_attempts application_error
    """.split()  # noqa: SIM905
)
LOGIN_TYPE = "password_status_changed"
# No product has a row for proposals and requests. They are mailed unless the user opts out.
PROPOSALS_TYPE = "proposals"
_PROPOSALS_ROW = Row(Item(0, PROPOSALS_TYPE, gettext("Proposals and requests"), ""))


class MailOption(NamedTuple):
    """A type of notice that a user gets, as the page of choices shows it."""

    row: Row
    may_be_mailed: bool
    is_mailed: bool


class Recipient(NamedTuple):
    rights: ActiveProduct
    has_address: bool
    choices: Mapping[str, bool]

    def is_mailed(self, row: Row | None) -> bool:
        return self.has_address and row is not None and self.wants_mail(row)

    def wants_mail(self, row: Row) -> bool:
        by_default = row is _PROPOSALS_ROW or (row.id, "email_by_default") in _cells(self.rights)
        return _may_be_mailed(self.rights, row) and self.choices.get(row.id, by_default)


def type_for(notification_type: str, item: Entity | None) -> str:
    """The stored type of a notice whose grid has a row for each item, such as each group."""
    return f"{notification_type}.{item.id}" if item else notification_type


def row_of(notice_type: str, network: Network) -> Row | None:
    """The grid row of a notice's type; None if it is disabled or its item is gone."""
    if notice_type == PROPOSALS_TYPE:
        return _PROPOSALS_ROW
    key, _, item_id = notice_type.partition(".")
    notification_type = network.find("notification_types", key)
    if notification_type is None or not notification_type.enabled:
        return None
    if not item_id:
        return Row(notification_type)
    item = network.entities.get(int(item_id))
    return Row(notification_type, item) if item else None


def rights_for_notices(cohort: Cohort, network: Network) -> ActiveProduct:
    """Notices are read on the pages, so the products for that channel decide."""
    return network.active(cohort, network.context(*WEB))


def is_enabled(rights: ActiveProduct, row: Row | None) -> bool:
    return row is not None and (row.id, "enabled") in _cells(rights)


def _cells(rights: ActiveProduct) -> frozenset[tuple[str, str]]:
    if rights.role != ADMINISTRATOR:
        return frozenset(rights.value("notifications"))
    if rights.own_group.group_id == rights.directory.network_admins.id:
        return _network_admin_cells(rights)
    is_on = rights.value("admin_notifications_enabled")
    return frozenset(rights.value("admin_notifications") if is_on else ())


@cached
def _network_admin_cells(rights: ActiveProduct) -> frozenset[tuple[str, str]]:
    """Their group holds every tick and cannot be edited, so it must not flood them.

    They are not told of each payment, and are mailed only what they choose.
    """
    payments = rights.directory.find("notification_types", "payment_performed")
    payments_id = str(payments.id) if payments else ""
    return frozenset(
        (row_id, column)
        for row_id, column in rights.value("admin_notifications")
        if column == "enabled" and row_id.partition(".")[0] != payments_id
    )


def _may_be_mailed(rights: ActiveProduct, row: Row) -> bool:
    # The administrators' grid has no column for allowing mail.
    column = "enabled" if rights.role == ADMINISTRATOR else "email"
    return row is _PROPOSALS_ROW or (row.id, column) in _cells(rights)


def read_recipients(user_ids: Iterable[int], network: Network) -> dict[int, Recipient]:
    """The users by id, in one query. Removed users get no notices and are left out."""
    query = (
        sa.select(UserRow.id, UserRow.status, UserRow.email, CohortRow.signature)
        .add_columns(MailChoiceRow.choices)
        .join(CohortRow, UserRow.cohort_id == CohortRow.id)
        .outerjoin(MailChoiceRow, MailChoiceRow.user_id == UserRow.id)
        .where(is_in(UserRow.id, user_ids))
    )
    rows = [row for row in db.session.execute(query) if row.status not in REMOVED_STATUSES]
    rights = {
        signature: rights_for_notices(cohort_from(signature), network)
        for signature in {row.signature for row in rows}
    }
    return {
        row.id: Recipient(rights[row.signature], bool(row.email), row.choices or {}) for row in rows
    }


def mail_options(user: User, network: Network) -> list[MailOption]:
    """The types of notice that Grantbook sends to a user, by name."""
    recipient = read_recipients([user.id], network).get(user.id)
    if recipient is None:
        return []
    options = []
    if network.has_proposals:
        options.append(MailOption(_PROPOSALS_ROW, True, recipient.wants_mail(_PROPOSALS_ROW)))
    for row_id in {row_id for row_id, _ in _cells(recipient.rights)}:
        row = Row(*(network.entities[int(entity_id)] for entity_id in row_id.split(".")))
        is_sent = row.entity.enabled and (row.entity.key in SENT_TYPES or row.key in SENT_TYPES)
        may_be_mailed = _may_be_mailed(recipient.rights, row)
        # A type that is not enabled is listed if mail is allowed, as some notices always go.
        if is_sent and (may_be_mailed or is_enabled(recipient.rights, row)):
            options.append(MailOption(row, may_be_mailed, recipient.wants_mail(row)))
    return sorted(options, key=lambda option: sort_key(option.row.name))


def may_choose_for(actor: Actor, user: User) -> bool:
    if user.id == actor.id and actor.has("my_notification_settings"):
        return True
    return actor.reach.includes(user) and actor.has("user_notification_settings", MANAGE)


def save_mail_choices(user_id: int, choices: Mapping[str, bool]) -> None:
    """Stores choices by row id, and commits. Choices for other rows are kept."""
    is_theirs = MailChoiceRow.user_id == user_id
    with write_transaction():
        insert_missing(MailChoiceRow, user_id=user_id, choices={})
        query = sa.select(MailChoiceRow.choices).where(is_theirs).with_for_update()
        stored = db.session.execute(query).scalar_one()
        update_where(MailChoiceRow, is_theirs, choices={**stored, **choices})
