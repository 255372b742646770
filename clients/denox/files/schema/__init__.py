"""The tables of a fleet, and their columns."""
