"""Accounts, payments and holdings."""
