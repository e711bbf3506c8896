"""Time-based one-time codes, and the recovery codes that stand in for a lost phone."""

import hmac
import re
from collections.abc import Iterable

import pyotp

from webapp.logins.passwords import digest, generate
from webapp.models import RecoveryCodeRow, UserRow, now
from webapp.models.bulk import delete_where, insert_rows, update_where
from webapp.users.records import User

RECOVERY_CODES = 8


def new_secret() -> str:
    return pyotp.random_base32()


def enrolment_uri(secret: str, username: str) -> str:
    return pyotp.TOTP(secret).provisioning_uri(username, issuer_name="Grantbook")


def matching_step(secret: str, typed: str) -> int | None:
    """The time step that a code belongs to. One step either way allows for a slow clock."""
    generator = pyotp.TOTP(secret)
    current = generator.timecode(now())
    steps = (current - 1, current, current + 1)
    code = _plain(typed)
    return next((s for s in steps if hmac.compare_digest(generator.generate_otp(s), code)), None)


def spend_code(user: User, typed: str) -> bool:
    step = matching_step(user.login.totp_secret, typed)
    if step is None:
        return False
    is_unused = UserRow.totp_step.is_(None) | (UserRow.totp_step < step)
    return bool(update_where(UserRow, (UserRow.id == user.id) & is_unused, totp_step=step))


def spend_recovery_code(user: User, typed: str) -> bool:
    is_it = RecoveryCodeRow.code_hash == digest(_plain(typed))
    return bool(delete_where(RecoveryCodeRow, (RecoveryCodeRow.user_id == user.id) & is_it))


def new_recovery_codes() -> list[str]:
    return [generate() for _ in range(RECOVERY_CODES)]


def recovery_code_hashes(codes: Iterable[str]) -> tuple[str, ...]:
    return tuple(digest(_plain(code)) for code in codes)


def store_recovery_codes(user_id: int, code_hashes: Iterable[str]) -> None:
    delete_where(RecoveryCodeRow, RecoveryCodeRow.user_id == user_id)
    insert_rows(RecoveryCodeRow, [{"user_id": user_id, "code_hash": each} for each in code_hashes])


def _plain(typed: str) -> str:
    return re.sub("[^0-9a-z]", "", typed.lower())
