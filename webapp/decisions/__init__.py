"""Questions about rights: may a user do this, why not, who can, and how do two users differ."""
