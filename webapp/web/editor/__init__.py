"""The settings editor, for products and for administrator groups."""
