"""Time-based one-time codes, and the recovery codes that stand in for a lost phone."""

import hmac
import re
from collections.abc import Iterable

import pyotp

from webapp.logins.passwords import digest, generate
from webapp.models import RecoveryCodeRow, UserRow, now, write_transaction
from webapp.models.bulk import delete_where, insert_rows, update_where
from webapp.users.records import User

RECOVERY_CODES = 8
_ISSUER = "Grantbook"  # not a message


def new_secret() -> str:
    return pyotp.random_base32()


def enrolment_uri(secret: str, username: str) -> str:
    return pyotp.TOTP(secret).provisioning_uri(username, issuer_name=_ISSUER)


def matching_step(secret: str, typed: str) -> int | None:
    """The time step that a code belongs to. One step either way allows for a slow clock."""
    generator = pyotp.TOTP(secret)
    current = generator.timecode(now())
    steps = (current - 1, current, current + 1)
    code = _normalized(typed)
    for step in steps:
        if hmac.compare_digest(generator.generate_otp(step), code):
            return step
    return None


def spend_code(user: User, typed: str) -> bool:
    step = matching_step(user.login.totp_secret, typed)
    if step is None:
        return False
    is_unused = UserRow.totp_step.is_(None) | (UserRow.totp_step < step)
    return bool(update_where(UserRow, (UserRow.id == user.id) & is_unused, totp_step=step))


def spend_recovery_code(user: User, typed: str) -> bool:
    is_match = RecoveryCodeRow.code_hash == digest(_normalized(typed))
    return bool(delete_where(RecoveryCodeRow, (RecoveryCodeRow.user_id == user.id) & is_match))


def new_recovery_codes() -> list[str]:
    return [generate() for _ in range(RECOVERY_CODES)]


def recovery_code_hashes(codes: Iterable[str]) -> tuple[str, ...]:
    return tuple(digest(_normalized(code)) for code in codes)


def store_recovery_codes(user_id: int, code_hashes: Iterable[str]) -> None:
    delete_where(RecoveryCodeRow, RecoveryCodeRow.user_id == user_id)
    insert_rows(
        RecoveryCodeRow, [{"user_id": user_id, "code_hash": code_hash} for code_hash in code_hashes]
    )


def renew_recovery_codes(user_id: int) -> list[str]:
    """Replaces all of a user's recovery codes, commits, and returns the new ones."""
    codes = new_recovery_codes()
    with write_transaction():
        store_recovery_codes(user_id, recovery_code_hashes(codes))
    return codes


def _normalized(typed: str) -> str:
    return re.sub("[^0-9a-z]", "", typed.lower())
