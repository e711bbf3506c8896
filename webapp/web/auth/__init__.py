"""Logging in, two-step login, the first administrator and API tokens."""
