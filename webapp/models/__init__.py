"""The tables, and the connection to the database that holds them."""

from webapp.models.configuration import (
    GroupProductRow,
    GroupRow,
    ItemRow,
    NetworkRow,
    ProductRow,
    RuleRow,
)
from webapp.models.database import Base, db, is_in, now, write_transaction
from webapp.models.history import ChangeRow, EntryRow, EventRow
from webapp.models.holdings import (
    AdRow,
    CardRow,
    CommissionRow,
    DeliveryMethodRow,
    OrderRow,
    ReceiptRow,
    ScheduledPaymentRow,
)
from webapp.models.ledger import AccountChoiceRow, AccountRow, FirstOwnershipRow, TransferRow
from webapp.models.logins import AccessRow, AttemptRow, RecoveryCodeRow, SessionRow, TokenRow
from webapp.models.notices import AgreementOfferRow, MailChoiceRow, ReportedExpiryRow
from webapp.models.proposals import ControllerRow, ProposalRow, ReviewerRow
from webapp.models.users import (
    AcceptanceRow,
    BrokeringRow,
    CohortProductRow,
    CohortRow,
    NoticeRow,
    ProfileWordRow,
    UserRow,
    UserWordRow,
)

__all__ = [  # not a message
    "AcceptanceRow",
    "AccessRow",
    "AccountChoiceRow",
    "AccountRow",
    "AdRow",
    "AgreementOfferRow",
    "AttemptRow",
    "Base",
    "BrokeringRow",
    "CardRow",
    "ChangeRow",
    "CohortProductRow",
    "CohortRow",
    "CommissionRow",
    "ControllerRow",
    "DeliveryMethodRow",
    "EntryRow",
    "EventRow",
    "FirstOwnershipRow",
    "GroupProductRow",
    "GroupRow",
    "ItemRow",
    "MailChoiceRow",
    "NetworkRow",
    "NoticeRow",
    "OrderRow",
    "ProductRow",
    "ProfileWordRow",
    "ProposalRow",
    "ReceiptRow",
    "RecoveryCodeRow",
    "ReportedExpiryRow",
    "ReviewerRow",
    "RuleRow",
    "ScheduledPaymentRow",
    "SessionRow",
    "TokenRow",
    "TransferRow",
    "UserRow",
    "UserWordRow",
    "db",
    "is_in",
    "now",
    "write_transaction",
]
