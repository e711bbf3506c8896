"""Checks of a running network: health findings, and the consistency of its data."""
