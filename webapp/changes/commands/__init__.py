"""What can be asked for, as data. Pages, the API and the command line all build these."""
