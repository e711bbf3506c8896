"""The lists that settings point at."""
