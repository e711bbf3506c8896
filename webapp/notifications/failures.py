"""Telling administrators that a request failed."""

from flask import current_app
from sqlalchemy.exc import SQLAlchemyError

from webapp.models import db, write_transaction
from webapp.network.snapshot import current_network
from webapp.notifications.administrators import notify_administrators_hourly
from webapp.notifications.codes import NoticeCode


def report_failed_request(request_id: str) -> None:
    """Drops what the request left unfinished, and commits the notice if the database takes it."""
    try:
        db.session.rollback()
        with write_transaction():
            subject = NoticeCode.REQUEST_FAILED(request_id=request_id)
            notify_administrators_hourly(current_network(), "application_error", subject)
    except SQLAlchemyError:
        current_app.logger.warning("Administrators were not told: the database failed.")
