"""What can be granted: settings, their kinds, and the things that they point at."""
