from tests.support.mail import inbox, market, serve, tls
from tests.support.money import markets

__all__ = ["inbox", "market", "markets", "serve", "tls"]
