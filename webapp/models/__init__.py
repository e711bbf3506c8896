"""The tables, and the connection to the database that holds them."""

from webapp.models.configuration import GroupProductRow, GroupRow, ItemRow, NetworkRow, ProductRow
from webapp.models.database import Base, among, db, now, writing
from webapp.models.history import ChangeRow, EntryRow
from webapp.models.logins import AccessRow, AttemptRow, RecoveryCodeRow, SessionRow
from webapp.models.users import (
    AcceptanceRow,
    BrokeringRow,
    CohortProductRow,
    CohortRow,
    NoticeRow,
    UserRow,
)

__all__ = [
    "AcceptanceRow",
    "AccessRow",
    "AttemptRow",
    "Base",
    "BrokeringRow",
    "ChangeRow",
    "CohortProductRow",
    "CohortRow",
    "EntryRow",
    "GroupProductRow",
    "GroupRow",
    "ItemRow",
    "NetworkRow",
    "NoticeRow",
    "ProductRow",
    "RecoveryCodeRow",
    "SessionRow",
    "UserRow",
    "among",
    "db",
    "now",
    "writing",
]
