"""Reading users: their records, profiles and agreements."""
