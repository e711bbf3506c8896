"""Recording changes, reading them back, and undoing them."""
