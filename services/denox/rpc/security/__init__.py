"""TLS, tokens, and who is calling."""
