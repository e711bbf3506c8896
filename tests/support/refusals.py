"""Asserts a refusal's status and reason, so that a different refusal fails the test."""

from tests.support.client import Page


def assert_refused(reply, status, reason):
    """The reply is a page, or an API response with a problem document."""
    if isinstance(reply, Page):
        found_status, text = reply.status, reply.text
    else:
        found_status, text = reply.status_code, reply.json.get("detail", "")
    assert found_status == status, f"{found_status}, not {status}: {text[:1000]}"
    assert reason in text, f"No {reason!r} in: {text[:1000]}"
