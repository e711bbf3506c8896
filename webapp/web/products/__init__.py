"""Finding, editing and assigning products."""
