"""The tables of a fleet, their columns, and the syntax of their cells."""
