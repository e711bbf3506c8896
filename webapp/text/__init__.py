"""Text: names, typed input, and the messages that people read. It depends on nothing else here."""
