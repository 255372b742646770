"""Every timeline and sequence of work that holds the floor (Algorithms 1 and 2)."""

from denox.generator.enumeration.stream import enumerate_schedules

__all__ = ["enumerate_schedules"]
