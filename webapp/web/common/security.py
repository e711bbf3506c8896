"""Cookies, headers and where a redirect may lead."""

import hmac
from urllib.parse import urlsplit

from flask import Flask, Request, Response, has_request_context, request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface

from webapp.routes import API_PREFIXES
from webapp.runtime import installation_identity

MAX_FORM_BYTES = 16 * 2**20

_CONTENT_SECURITY_POLICY = (  # not a message
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


class _SessionCookies(SecureCookieSessionInterface):
    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        # The API knows callers by token alone, so no cookie is read or set there.
        return None if request.path.startswith(API_PREFIXES) else super().open_session(app, request)

    def get_cookie_secure(self, app: Flask) -> bool:
        return has_request_context() and request.is_secure

    def get_cookie_path(self, app: Flask) -> str:
        return (has_request_context() and request.script_root) or "/"


def init_app(app: Flask) -> None:
    suffix = _cookie_suffix(app)
    app.config.update(  # not a message
        SESSION_COOKIE_NAME=f"grantbook_session_{suffix}",
        DEVICE_COOKIE_NAME=f"grantbook_device_{suffix}",
        # Never set, but Flask-Login would delete another application's cookie of its usual name.
        REMEMBER_COOKIE_NAME=f"grantbook_remember_{suffix}",
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=MAX_FORM_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_FORM_BYTES,
    )
    app.session_interface = _SessionCookies()
    app.after_request(_add_headers)


def _cookie_suffix(app: Flask) -> str:
    """Browsers share cookies among a host's ports, so each installation needs names of its own."""
    digest = hmac.new(str(app.secret_key).encode(), installation_identity(app).encode(), "sha256")
    return digest.hexdigest()[:10]


def _add_headers(response: Response) -> Response:
    headers = response.headers
    headers["Content-Security-Policy"] = _CONTENT_SECURITY_POLICY
    headers["X-Content-Type-Options"] = "nosniff"
    headers["X-Frame-Options"] = "DENY"
    headers["Referrer-Policy"] = "same-origin"
    if request.is_secure:
        headers["Strict-Transport-Security"] = "max-age=31536000"
    if request.endpoint != "static":
        headers.setdefault("Cache-Control", "no-store")
        response.vary.add("HX-Request")
    return response


def local_path(target: str | None) -> str | None:
    """The target if it stays on this site. Browsers read backslashes and tabs in odd ways."""
    if not target or not target.startswith(f"{request.script_root}/") or len(target) > 2000:
        return None
    if target.startswith("//") or "\\" in target or not target.isprintable():
        return None
    return target


def return_path() -> str | None:
    """The page to come back to: for a swap or a form, the one that it was sent from."""
    if request.method == "GET" and "HX-Request" not in request.headers:
        return request.script_root + request.full_path.removesuffix("?")
    try:
        url = urlsplit(request.headers.get("HX-Current-URL") or request.referrer or "")
    except ValueError:
        return None
    return local_path(url.path + (f"?{url.query}" if url.query else ""))
