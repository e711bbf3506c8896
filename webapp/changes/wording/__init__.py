"""Plans and edits as people read them."""
