"""Groups and group sets."""
