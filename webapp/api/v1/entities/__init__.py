"""The handlers for products, groups and group sets."""
