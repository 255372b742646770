"""Warn of values that are allowed but unlikely, and list all of a fleet's problems."""
