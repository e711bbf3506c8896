"""The OpenID AuthZEN endpoints under /access/v1."""
