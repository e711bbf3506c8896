"""The health check at /healthz."""

from flask import Response

from webapp.models import db
from webapp.models.hosting import can_write
from webapp.network.snapshot import STAMP
from webapp.routes import PUBLIC, allow

_READ_ONLY = "read-only: the database cannot be written\n"  # not a message


@allow(PUBLIC)
def health() -> Response:
    db.session.execute(STAMP).one()
    # Still 200, so that a load balancer goes on sending decisions and other reads.
    body = "ok\n" if can_write() else _READ_ONLY
    return Response(body, content_type="text/plain")
