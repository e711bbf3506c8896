"""Password rules and hashing."""

import hashlib
import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from webapp.text.messages import gettext
from webapp.text.names import fold
from webapp.text.reading import Invalid

MIN_LENGTH = 8
MAX_LENGTH = 1000
# No look-alike characters, since generated passwords are read aloud or copied from paper.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"

hasher = PasswordHasher()


def hash_new(password: str, username: str = "") -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise Invalid(
            gettext("Use a password of {min} to {max} characters.", min=MIN_LENGTH, max=MAX_LENGTH)
        )
    if fold(password) == fold(username):
        raise Invalid(gettext("The password cannot be the user name."))
    return hasher.hash(_encoded(password))


def verify(password_hash: str, password: str) -> bool:
    """Whether the password is right. An empty hash takes as long, so timing reveals no names."""
    try:
        hasher.verify(password_hash or _dummy_hash(), _encoded(password[: MAX_LENGTH + 1]))
    except (VerificationError, InvalidHashError):
        return False
    return bool(password_hash)


def generate(groups: int = 4) -> str:
    return "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(groups))


def digest(secret: str) -> str:
    """A fast hash, which is enough for random tokens."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they compose accented letters.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _dummy_hash() -> str:
    return hasher.hash(secrets.token_hex())
