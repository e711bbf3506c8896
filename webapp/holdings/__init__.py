"""Records that users hold by virtue of their products."""
