"""Estimate a first fleet from a list of units, for `denox init`."""
