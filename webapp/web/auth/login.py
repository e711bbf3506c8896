"""Logging in and out."""

import secrets
from datetime import timedelta

from flask import Blueprint, Response, current_app, flash, request, session, url_for
from flask_login import current_user, login_user, logout_user
from itsdangerous import BadData, URLSafeSerializer

from webapp.logins import passwords, sessions, throttle, totp
from webapp.logins.access_log import log_access
from webapp.models import SessionRow, now, writing
from webapp.models.bulk import delete_where
from webapp.text.names import identity
from webapp.users.records import ACTIVE, User, user_by_id, user_by_name
from webapp.web.common.access import ARRIVING, PUBLIC, Visitor, allow, myself, visit
from webapp.web.common.rendering import go, page
from webapp.web.common.security import local_path
from webapp.web.forms.fields import Field, PasswordField
from webapp.web.forms.form import Form

blueprint = Blueprint("auth", __name__)

# Release 0.1.0's name, still read so that known devices keep their own allowance of attempts.
_OLD_DEVICE_COOKIE = "grantbook_device"
_NAMES_PER_DEVICE = 8
_TIME_FOR_CODE = timedelta(minutes=5)


@blueprint.route("/login", methods=["GET", "POST"])
@allow(PUBLIC)
def login() -> Response:
    name_attributes = {"autocomplete": "username", "autocapitalize": "none", "autofocus": ""}
    form = Form(
        {
            "username": Field("User name", required=True, attributes=name_attributes),
            "password": PasswordField(
                "Password", required=True, attributes={"autocomplete": "current-password"}
            ),
        }
    )
    if form.is_ready() and _may_try(form, _throttled_name(form["username"].data)):
        user = user_by_name(form["username"].data)
        is_right = passwords.verify(user.login.password_hash if user else "", form["password"].data)
        if user and is_right and user.status == ACTIVE and not user.login.password_disabled:
            if not user.login.totp_secret:
                return start_session(user)
            session["pending_two_step"] = [
                user.id,
                passwords.digest(user.login.password_hash),
                now().timestamp(),
            ]
            return go(url_for(".code", next=local_path(request.args.get("next"))))
        _log_failure("barred" if is_right else "failed", user)
        form.problems.append(
            "You cannot log in at present. Ask your broker or an administrator."
            if is_right
            else "The user name or the password is wrong."
        )
    return page(
        "auth/login.html",
        form.status,
        form=form,
        is_logged_in=current_user.is_authenticated,
        onward=next_url(),
    )


@blueprint.route("/login/code", methods=["GET", "POST"])
@allow(PUBLIC)
def code() -> Response:
    user = _pending_two_step_user()
    if user is None:
        return go(url_for(".login", next=local_path(request.args.get("next"))))
    attributes = {"autocomplete": "one-time-code", "autofocus": "", "autocapitalize": "none"}
    help_ = "From your authenticator app, or one of your recovery codes."
    form = Form({"code": Field("Code", help_, required=True, attributes=attributes)})
    if form.is_ready() and _may_try(form, user.username):
        with writing():
            is_code = totp.spend_code(user, form["code"].data)
            is_recovery = not is_code and totp.spend_recovery_code(user, form["code"].data)
        if is_code or is_recovery:
            return start_session(user, "login" if is_code else "recovery")
        _log_failure("wrong_code", user)
        form.reject("code", "That code is wrong, or has been used. Wait for the next one.")
    return page("auth/code.html", form.status, form=form)


@blueprint.post("/logout")
@allow(ARRIVING)
def logout() -> Response:
    with writing():
        delete_where(SessionRow, SessionRow.id == visit().session_id)
        log_access("logout", myself().id, _address())
    logout_user()
    session.clear()
    flash("You are logged out.", "success")
    return go(url_for(".login"))


def next_url() -> str:
    return local_path(request.args.get("next")) or url_for("home.index")


def start_session(user: User, event: str = "login") -> Response:
    replaced = current_user.visit.session_id if current_user.is_authenticated else 0
    with writing():
        throttle.count_success(user.username, _address(), _device_of(user.username))
        delete_where(SessionRow, SessionRow.id == replaced)
        token = sessions.start(user, _address(), request.user_agent.string)
        log_access(event, user.id, _address())
    session.clear()
    if started := sessions.resume(token):
        login_user(Visitor(token, started))
    if event == "recovery":
        flash(
            "That recovery code is now used up. You can make new ones under Two-step login.",
            "warning",
        )
    return _remembering_device(go(next_url()), user.username)


def confirm_password(form: Form, name: str) -> bool:
    """Asks for the password again, under the same throttle as a login."""
    user = myself()
    if not _may_try(form, user.username):
        return False
    if not passwords.verify(user.login.password_hash, form[name].data):
        form.reject(name, "That is not your password.")
        return False
    with writing():
        throttle.count_success(user.username, _address(), _device_of(user.username))
    return True


def _throttled_name(typed: str) -> str:
    """One for all the spellings that log in as the same user."""
    user = user_by_name(typed)
    return user.username if user else identity(typed)


def _may_try(form: Form, username: str) -> bool:
    try:
        throttle.count_attempt(username, _address(), _device_of(username))
    except throttle.Throttled as throttled:
        form.problems.append(str(throttled))
        form.refusal_status = 429
        return False
    return True


def _pending_two_step_user() -> User | None:
    """The user who has just given the right password, if that still stands."""
    user_id, password_digest, since = session.get("pending_two_step", (0, "", 0))
    user = (
        user_by_id(user_id) if now().timestamp() - since < _TIME_FOR_CODE.total_seconds() else None
    )
    if (
        user
        and user.status == ACTIVE
        and not user.login.password_disabled
        and user.login.totp_secret
    ):
        return user if passwords.digest(user.login.password_hash) == password_digest else None
    return None


def _log_failure(event: str, user: User | None) -> None:
    with writing():
        log_access(event, user.id if user else None, _address())


def _address() -> str:
    return request.remote_addr or ""


def _signer() -> URLSafeSerializer:
    return URLSafeSerializer(str(current_app.secret_key), salt="device")


def _device() -> tuple[str, list[str]]:
    cookie = request.cookies.get(current_app.config["DEVICE_COOKIE_NAME"])
    try:
        device_id, names = _signer().loads(cookie or request.cookies.get(_OLD_DEVICE_COOKIE, ""))
    except BadData:
        return secrets.token_hex(8), []
    return device_id, names


def _device_of(username: str) -> str | None:
    device_id, names = _device()
    return device_id if throttle.name_hash(username) in names else None


def _remembering_device(response: Response, username: str) -> Response:
    device_id, names = _device()
    names = list(dict.fromkeys([throttle.name_hash(username), *names]))[:_NAMES_PER_DEVICE]
    response.set_cookie(
        current_app.config["DEVICE_COOKIE_NAME"],
        _signer().dumps([device_id, names]),
        max_age=timedelta(days=365),
        path=request.script_root or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )
    return response
