"""What an actor may change. It judges plans, so every way in meets the same rules."""
