"""Telling people and other applications what happened: notices, mail and events."""
