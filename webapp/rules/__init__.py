"""Rules that must always hold: the rights that they name, and who breaks them."""
