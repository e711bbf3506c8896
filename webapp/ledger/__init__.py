"""Accounts, transfers and limits."""
