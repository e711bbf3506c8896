"""The signed cookie that marks a browser in which a user has logged in before.

Such a browser has its own allowance of login attempts, which strangers cannot use up.
"""

import secrets
from datetime import timedelta
from typing import NamedTuple

from flask import Response, current_app, request
from itsdangerous import BadData, URLSafeSerializer

from webapp.logins.throttle import name_hash

# Release 0.1.0's name, still read so that known devices keep their allowance.
_OLD_COOKIE_NAME = "grantbook_device"
_MAX_NAMES = 8
_LIFETIME = timedelta(days=365)


class Device(NamedTuple):
    id: str
    # Hashes of the names that have logged in with this browser, the latest first.
    name_hashes: list[str]


def read_device() -> Device:
    """The request's device, or a new one if the cookie is missing or invalid."""
    cookie = request.cookies.get(current_app.config["DEVICE_COOKIE_NAME"])
    try:
        return Device(*_serializer().loads(cookie or request.cookies.get(_OLD_COOKIE_NAME, "")))
    except BadData:
        return Device(secrets.token_hex(8), [])


def remember_device(response: Response, username: str) -> None:
    device = read_device()
    name_hashes = list(dict.fromkeys([name_hash(username), *device.name_hashes]))
    response.set_cookie(  # not a message
        current_app.config["DEVICE_COOKIE_NAME"],
        _serializer().dumps(Device(device.id, name_hashes[:_MAX_NAMES])),
        max_age=_LIFETIME,
        path=request.script_root or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )


def _serializer() -> URLSafeSerializer:
    return URLSafeSerializer(str(current_app.secret_key), salt="device")
