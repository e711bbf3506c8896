"""Grantbook for a Python application on the same database.

Everything named in `__all__` is public, and documented in docs/python.md.
"""

import functools
from collections.abc import Callable
from decimal import Decimal
from typing import Any, ParamSpec, TypeVar

from flask import Flask, abort
from sqlalchemy.exc import SQLAlchemyError

from webapp.catalog.caching import cached
from webapp.catalog.kinds import PaymentCeiling
from webapp.config import CannotStart, Config
from webapp.decisions.fast_lookup import QuickReader, Subject
from webapp.decisions.questions import payment_right, reach_denial
from webapp.decisions.rights import Denial, Right, askable_setting, status_denial, why_not
from webapp.models.schema import known_revisions, stored_revision
from webapp.resolver import NO_CONTEXT, ActiveProduct, Network
from webapp.runtime import bare_app
from webapp.text.reading import Invalid
from webapp.users.records import ACTIVE, user_by_name

__all__ = ["CannotStart", "Denial", "Grantbook", "Permissions", "Unavailable", "UnknownUser"]

P = ParamSpec("P")
T = TypeVar("T")
_MOST_REMEMBERED = 20_000
_UNREADABLE = "Grantbook's database cannot be read."


class UnknownUser(LookupError):
    pass


class Unavailable(Exception):
    """The database cannot be read, so nothing can be granted."""


def _spelled(item: Any) -> str:
    return f"{item.normalize():f}" if isinstance(item, Decimal) else str(item)


@cached
def _rights_by_question(network: Network) -> dict[tuple[str, Any, str | None, str | None], Right]:
    """Filled by `Permissions`, and shared by all users of a snapshot."""
    return {}


class Permissions:
    """One user's active product at the moment that it was loaded. Load it for each request."""

    __slots__ = ("_active", "_app", "_network", "_rights", "_subject", "status")

    def __init__(
        self, subject: Subject, active: ActiveProduct, network: Network, app: Flask
    ) -> None:
        self._subject, self._active, self._network, self._app = subject, active, network, app
        self._rights = _rights_by_question(network)
        self.status = subject.status

    def allows(
        self,
        key: str,
        item: Any = "",
        *,
        account: str | None = None,
        transfer_type: str | None = None,
        over: str | None = None,
    ) -> bool:
        """`item` is a step, an option, a list item, `row:column` or an amount."""
        try:
            right = self._rights[key, item, account, transfer_type]
        except KeyError:
            right = self._right(key, item, account, transfer_type)
        return (
            self.status == ACTIVE
            and right.is_in(self._active)
            and (over is None or not self._beyond_reach(right, item, over))
        )

    def why_not(
        self,
        key: str,
        item: Any = "",
        *,
        account: str | None = None,
        transfer_type: str | None = None,
        over: str | None = None,
    ) -> Denial | None:
        """None if it is allowed."""
        asked = key, item, account, transfer_type
        right = self._rights.get(asked) or self._right(*asked)
        if self.status == ACTIVE and right.is_in(self._active):
            return None if over is None else self._beyond_reach(right, item, over)
        return status_denial(self.status) or why_not(
            right, self._subject.cohort, self._network, self._active.context
        )

    def as_json(self) -> dict[str, Any]:
        """The merged values, whatever the user's status."""
        return self._active.to_json()

    def _right(self, key: str, item: Any, account: str | None, transfer_type: str | None) -> Right:
        # A misspelt key is a bug and raises; an item may simply have been deleted.
        network, spelled = self._network, _spelled(item)
        setting = askable_setting(network, key)
        if transfer_type is not None and not isinstance(setting.kind, PaymentCeiling):
            raise ValueError(f"{key} is no payment limit, so it takes no transfer type.")
        try:
            account_id = network.lookup("account_types", account).id if account else None
            right = (
                Right.read(network, key, spelled)._replace(account_id=account_id)
                if transfer_type is None
                else payment_right(setting, transfer_type, spelled, account_id, network)
            )
        except Invalid:
            right = Right(setting, lambda merged: False)
        if len(self._rights) >= _MOST_REMEMBERED:
            self._rights.clear()
        self._rights[key, item, account, transfer_type] = right
        return right

    def _beyond_reach(self, right: Right, item: Any, username: str) -> Denial | None:
        if not right.setting.over_user:
            return None
        try:
            with self._app.app_context():
                other = user_by_name(username)
        except SQLAlchemyError as error:
            raise Unavailable(_UNREADABLE) from error
        return reach_denial(right.setting, _spelled(item), self._subject, self._active, other, True)


class Grantbook:
    """Make one for the whole process. It is safe to share between threads, and never writes."""

    def __init__(self, database_url: str | None = None) -> None:
        environ = {"GRANTBOOK_DATABASE_URL": database_url} if database_url else None
        app = bare_app(Config.from_environment(environ) if environ else None, prepare=False)
        try:
            with app.app_context():
                is_current = stored_revision() == known_revisions()[0]
        except SQLAlchemyError as error:
            raise CannotStart(
                f"Cannot open the database: {getattr(error, 'orig', error)}"
            ) from None
        if not is_current:
            raise CannotStart(
                "The database is empty or of an older release. Run `grantbook verify` on it once."
            )
        self._reader = QuickReader(app)

    def load(
        self, username: str, *, channel: str | None = None, method: str | None = None
    ) -> Permissions:
        """Never stale: each call checks the database."""
        try:
            network, subject, _ = self._reader.find(username)
        except SQLAlchemyError as error:
            raise Unavailable(_UNREADABLE) from error
        if subject is None:
            raise UnknownUser(username)
        context = network.context(channel, method) if channel or method else NO_CONTEXT
        active = network.active(subject.cohort, context)
        return Permissions(subject, active, network, self._reader.app)

    def requires(
        self,
        key: str,
        item: Any = "",
        *,
        user: Callable[[], str | None],
        account: str | None = None,
        over: Callable[[], str] | None = None,
        channel: str | None = None,
        method: str | None = None,
    ) -> Callable[[Callable[P, T]], Callable[P, T]]:
        """Guards a Flask view. `user` gives the name of whoever is logged in, or None.

        `over` gives the name of the user whom the right is over.
        """

        def guard(view: Callable[P, T]) -> Callable[P, T]:
            @functools.wraps(view)
            def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
                try:
                    permissions = self.load(user() or abort(401), channel=channel, method=method)
                    # A missing name must be nobody's, and not switch the check off.
                    other = (over() or "") if over else None
                    denial = permissions.why_not(key, item, account=account, over=other)
                except UnknownUser:
                    abort(403, "There is no such user.")
                except Unavailable:
                    abort(503)
                if denial:
                    abort(403, denial.message)
                return view(*args, **kwargs)

            return guarded

        return guard
