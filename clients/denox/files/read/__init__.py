"""From tables of cells to a fleet."""
