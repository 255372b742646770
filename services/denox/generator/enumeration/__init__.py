"""Lists every timeline and sequence of work that holds the floor.

These are Algorithms 1 and 2 of the dissertation.
"""

from denox.generator.enumeration.stream import enumerate_schedules

__all__ = ["enumerate_schedules"]
