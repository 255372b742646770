"""A second, plain and slow implementation of docs/model.md, for the tests to compare with.

It reads the API's messages, and shares no code with the services.
"""

from tests.oracle.brute_force import (
    Best,
    Schedule,
    best_plan,
    pooled_schedules,
    schedules,
    with_schedule,
)
from tests.oracle.fleets import FLEET_LIMITS, add_fleet_limits, random_fleet, random_pooled_fleet
from tests.oracle.pool import assignments, least_generation_mwh, on_timeline, pool_of, timelines
from tests.oracle.scoring import Score, fleet_violations, score_plant

__all__ = [
    "FLEET_LIMITS",
    "Best",
    "Schedule",
    "Score",
    "add_fleet_limits",
    "assignments",
    "best_plan",
    "fleet_violations",
    "least_generation_mwh",
    "on_timeline",
    "pool_of",
    "pooled_schedules",
    "random_fleet",
    "random_pooled_fleet",
    "schedules",
    "score_plant",
    "timelines",
    "with_schedule",
]
