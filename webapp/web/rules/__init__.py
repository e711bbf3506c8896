"""The pages for rules that must always hold."""
