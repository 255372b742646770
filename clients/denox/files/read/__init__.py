"""Read a fleet from its files: find the tables, interpret their cells, and build the message."""
