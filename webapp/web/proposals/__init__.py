"""The inbox of proposals, and asking for a product."""
