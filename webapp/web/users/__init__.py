"""The users whom an administrator or a broker manages."""
