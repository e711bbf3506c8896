"""The network file: reading it into a draft, and exporting it."""
