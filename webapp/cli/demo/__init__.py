"""The sample network of `grantbook serve --demo`."""
