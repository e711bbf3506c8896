"""Telling owners that their advertisements have expired."""

import sqlalchemy as sa

from webapp.holdings.shop.ads import ARTICLE, PUBLISHED
from webapp.models import AdRow, ReportedExpiryRow, db, now, write_transaction
from webapp.models.bulk import insert_rows
from webapp.models.database import lock_named
from webapp.notifications.codes import NoticeCode
from webapp.notifications.notices import Notice, send


def report_expired_ads() -> None:
    """Sends one notice for each advertisement that has expired since the last call."""
    is_reported = sa.exists().where(ReportedExpiryRow.ad_id == AdRow.id)
    query = sa.select(AdRow.id, AdRow.user_id, AdRow.kind).where(
        AdRow.status == PUBLISHED, AdRow.expires_at <= now(), ~is_reported
    )
    with write_transaction():
        lock_named("network", shared=True)
        lock_named("ad_expiries")
        ads = db.session.execute(query).all()
        insert_rows(ReportedExpiryRow, ({"ad_id": ad.id} for ad in ads))
        notices = []
        for ad in ads:
            code = NoticeCode.ARTICLE_EXPIRED if ad.kind == ARTICLE else NoticeCode.AD_EXPIRED
            notices.append(Notice(ad.user_id, "ad_expired", code(number=str(ad.id))))
        send(notices)
