"""Starters: network files that give an empty network a working configuration."""
