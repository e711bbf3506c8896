"""Password rules and hashing."""

import hashlib
import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from webapp.text.names import fold
from webapp.text.reading import Invalid

MIN_LENGTH = 8
MAX_LENGTH = 1000
# Without look-alikes, since these are read aloud or copied from paper.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"

hasher = PasswordHasher()


def hash_new(password: str, username: str = "") -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise Invalid(f"Use a password of {MIN_LENGTH} to {MAX_LENGTH:,} characters.")
    if fold(password) == fold(username):
        raise Invalid("The password cannot be the user name.")
    return hasher.hash(_encoded(password))


def verify(password_hash: str, password: str) -> bool:
    """Takes as long without a hash as with one, so that timing betrays no names."""
    try:
        hasher.verify(password_hash or _decoy(), _encoded(password[: MAX_LENGTH + 1]))
    except (VerificationError, InvalidHashError):
        return False
    return bool(password_hash)


def generate(groups: int = 4) -> str:
    return "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(groups))


def digest(secret: str) -> str:
    """For random tokens, which need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they compose accented letters.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy() -> str:
    return hasher.hash(secrets.token_hex())
