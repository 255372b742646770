"""Builds the Plan message that a user sees from the event simulator's histories."""
