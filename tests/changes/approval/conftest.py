from tests.support.approval import marked

__all__ = ["marked"]
