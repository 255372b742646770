"""A second, plain and slow implementation of docs/model.md, for the tests to compare with.

It reads the API's messages, and shares no code with the services.
"""

from tests.oracle.brute_force import Best, Schedule, best_plan, schedules, with_schedule
from tests.oracle.fleets import FLEET_LIMITS, add_fleet_limits, random_fleet
from tests.oracle.scoring import Score, fleet_violations, score_plant

__all__ = [
    "FLEET_LIMITS",
    "Best",
    "Schedule",
    "Score",
    "add_fleet_limits",
    "best_plan",
    "fleet_violations",
    "random_fleet",
    "schedules",
    "score_plant",
    "with_schedule",
]
