"""Working out what a command would do, without writing anything."""
