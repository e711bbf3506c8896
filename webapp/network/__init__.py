"""Reading: the cached snapshot, users, and who may see whom."""
