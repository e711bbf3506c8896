"""Writes that the history describes but cannot undo: personal limits, API tokens and vouching."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from webapp.changes.wording.differences import Difference
from webapp.ledger.accounts import lock_accounts
from webapp.models import AccountRow, ControllerRow, TokenRow, now
from webapp.models.bulk import delete_where, insert_rows, update_where
from webapp.resolver import Network
from webapp.text.names import fold
from webapp.users.records import USERS, User

TOKENS = "tokens"


class TokenIssued(NamedTuple):
    subject_id: int
    name: str
    differences: Sequence[Difference]
    secret_hash: str
    user_id: int | None
    expires: int | None

    @property
    def collection(self) -> str:
        return TOKENS


class TokenRevoked(NamedTuple):
    subject_id: int
    name: str
    differences: Sequence[Difference]

    @property
    def collection(self) -> str:
        return TOKENS


@dataclass(frozen=True)
class UserWrite:
    """A write that the history lists under a user."""

    user: User
    differences: Sequence[Difference]

    @property
    def collection(self) -> str:
        return USERS

    @property
    def subject_id(self) -> int:
        return self.user.id

    @property
    def name(self) -> str:
        return self.user.username


@dataclass(frozen=True)
class LimitsSet(UserWrite):
    account_type_id: int
    limits: Mapping[str, str]


class Vouched(UserWrite):
    pass


AuditedWrite = TokenIssued | TokenRevoked | LimitsSet | Vouched


def store_audited_write(write: AuditedWrite, network: Network) -> None:
    match write:
        case TokenIssued():
            row = {
                "id": write.subject_id,
                "name": write.name,
                "folded_name": fold(write.name),
                "token_hash": write.secret_hash,
                "user_id": write.user_id,
                "created_at": now(),
                "expires": write.expires,
            }
            insert_rows(TokenRow, [row])
        case TokenRevoked():
            # Clearing the folded name frees the name for a new token.
            is_token = TokenRow.id == write.subject_id
            update_where(TokenRow, is_token, revoked_at=now(), folded_name=None)
        case Vouched():
            delete_where(ControllerRow, ControllerRow.subject_id == write.subject_id)
        case LimitsSet():
            [account] = lock_accounts([(write.account_type_id, write.user)], network)
            update_where(AccountRow, AccountRow.id == account.id, limits=dict(write.limits) or None)
