"""Refusing forms that another site may have sent, and saying why."""

from typing import NamedTuple
from urllib.parse import urlsplit

from flask import Flask, Response, abort, current_app, flash, g, request, session
from flask_wtf.csrf import CSRFError, CSRFProtect
from itsdangerous import BadData

from webapp.text.messages import gettext
from webapp.web.common.access import redirect_to_login


class Cause(NamedTuple):
    code: str
    message: str


NO_TOKEN = Cause(
    "no_token",
    gettext(
        "The form arrived without its security token, so nothing was changed. "
        "Open the page again and resend it."
    ),
)
NO_COOKIE = Cause(
    "no_cookie",
    gettext(
        "Your browser sent no session cookie, so nothing was changed. The "
        "session may have ended, or "
        "cookies may be blocked for this site. Log in to go on."
    ),
)
BAD_COOKIE = Cause(
    "bad_cookie",
    gettext("Your session cookie is damaged or too old, so nothing was changed. Log in to go on."),
)
BAD_TOKEN = Cause(
    "bad_token",
    gettext(
        "The form's security token is damaged or from another site, so nothing was changed. "
        "Open the page again and resend it."
    ),
)
OTHER_SESSION = Cause(
    "other_session",
    gettext(
        "That page had expired: it was opened before you last logged in or out. "
        "Nothing was changed."
    ),
)
# A flashed message travels in the cookie, so these reach the login page in its address.
_COOKIE_CAUSES = {cause.code: cause for cause in (NO_COOKIE, BAD_COOKIE)}
_DEFAULT_PORTS = {"http": 80, "https": 443}


def init_app(app: Flask) -> None:
    app.config.update(
        # A token lasts as long as its session, so that a long edit is not lost to a timer.
        WTF_CSRF_TIME_LIMIT=None,
        # Strict mode demands a Referer, which browsers may withhold.
        # `_check_origin` takes its place.
        WTF_CSRF_SSL_STRICT=False,
    )
    CSRFProtect(app)
    app.before_request(_check_origin)
    app.before_request(_show_cookie_cause)
    app.register_error_handler(CSRFError, _refuse_token)


def _refuse_token(error: CSRFError) -> Response:
    cause = _cause_of(error)
    _log(cause.code)
    if cause.code in _COOKIE_CAUSES:
        return redirect_to_login(cause=cause.code)
    return redirect_to_login(cause.message)


def _cause_of(error: CSRFError) -> Cause:
    config = current_app.config
    field = config["WTF_CSRF_FIELD_NAME"]
    if not request.form.get(field) and not any(
        map(request.headers.get, config["WTF_CSRF_HEADERS"])
    ):
        return NO_TOKEN
    if config["SESSION_COOKIE_NAME"] not in request.cookies:
        return NO_COOKIE
    if not session:
        return BAD_COOKIE
    validation_error = error.__context__
    if validation_error and isinstance(validation_error.__cause__, BadData):
        return BAD_TOKEN
    return OTHER_SESSION


def _show_cookie_cause() -> None:
    if request.endpoint == "auth.login" and request.method == "GET":
        if cause := _COOKIE_CAUSES.get(request.args.get("cause", "")):
            flash(cause.message, "warning")


def _check_origin() -> None:
    """Over HTTPS a token is not enough, since a neighbouring site can plant a cookie to match."""
    if not g.get("csrf_valid") or not request.is_secure:
        return
    # The browser's own verdict holds even where a proxy passes on the wrong host or port.
    relation = request.headers.get("Sec-Fetch-Site")
    if relation == "same-origin":
        return
    own_origin = _origin(request.host_url)
    # A browser that withholds the Referer sends "null" as the Origin.
    for sender in (request.origin, request.referrer):
        if sender and sender != "null" and (origin := _origin(sender)) != own_origin:
            _log(f"other_origin, sent from {origin!a} to {own_origin!a}")  # not a message
            abort(
                403,
                gettext(
                    "The form was sent from {origin}, but this site's address is {site}, so "
                    "nothing was changed. If both are this site, its proxy must pass on the public "
                    "host and port in X-Forwarded-Host.",
                    origin=origin,
                    site=own_origin,
                ),
            )
    if relation in ("same-site", "cross-site"):
        _log("other_origin")
        abort(
            403,
            gettext("Your browser says that another site sent this form, so nothing was changed."),
        )


def _origin(url: str) -> str:
    try:
        parts = urlsplit(url[:300])
        host, port = parts.hostname or "", parts.port
    except ValueError:
        return gettext("(an unreadable address)")
    shown_host = f"[{host}]" if ":" in host else host
    shown_port = "" if port in (None, _DEFAULT_PORTS.get(parts.scheme)) else f":{port}"
    return f"{parts.scheme}://{shown_host}{shown_port}"


def _log(cause: str) -> None:
    current_app.logger.warning("The CSRF check refused a form for %s: %s", request.endpoint, cause)
