"""Mailing a request's notices once it has committed, without keeping anyone waiting."""

import threading

from flask import Flask, Response, g
from sqlalchemy.exc import SQLAlchemyError

from webapp.notifications import mail


def init_app(app: Flask) -> None:
    # One thread sends and at most one waits its turn, however slow the mail server is.
    sending, waiting = threading.Lock(), threading.Lock()

    def deliver() -> None:
        with sending, app.app_context():
            waiting.release()
            try:
                mail.deliver()
            except SQLAlchemyError:
                app.logger.warning("Mail is left for `grantbook run-due`: the database failed.")

    @app.after_request
    def deliver_soon(response: Response) -> Response:
        if g.get("has_mail") and waiting.acquire(blocking=False):
            threading.Thread(target=deliver, name="mail", daemon=True).start()
        return response
