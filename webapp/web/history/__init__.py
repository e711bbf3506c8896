"""The logs, single changes and their undo, and who is logged in."""
