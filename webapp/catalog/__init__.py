"""What can be granted: settings, their kinds, and the entities that they point at."""
