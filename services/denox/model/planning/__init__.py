"""Schedules and timelines: the choices that a plan makes, and how they are compared."""
