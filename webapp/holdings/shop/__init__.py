"""Advertisements, articles, delivery methods and orders."""
