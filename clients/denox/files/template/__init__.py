"""A first fleet, estimated from a list of units."""
