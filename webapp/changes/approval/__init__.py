"""Changes that wait for a second person, and requests for products."""
