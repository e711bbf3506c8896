from tests.support.money import market, markets

__all__ = ["market", "markets"]
