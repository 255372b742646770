"""A second, plain and slow implementation of docs/reference/model.md, to compare with.

It reads the API's messages, and shares no code with the services.
"""

from tests.oracle.brute_force import (
    Best,
    Schedule,
    best_plan,
    full_schedules,
    pooled_schedules,
    schedules,
    with_schedule,
)
from tests.oracle.fleets import (
    FLEET_LIMITS,
    add_fleet_limits,
    random_fleet,
    random_pooled_fleet,
    seeds,
)
from tests.oracle.period_fleets import FEATURES, random_period_fleet, sampled_table
from tests.oracle.pool import assignments, least_generation_mwh, on_timeline, pool_of, timelines
from tests.oracle.scoring import Score, fleet_violations, score_plant

__all__ = [
    "FEATURES",
    "FLEET_LIMITS",
    "Best",
    "Schedule",
    "Score",
    "add_fleet_limits",
    "assignments",
    "best_plan",
    "fleet_violations",
    "full_schedules",
    "least_generation_mwh",
    "on_timeline",
    "pool_of",
    "pooled_schedules",
    "random_fleet",
    "random_period_fleet",
    "random_pooled_fleet",
    "sampled_table",
    "schedules",
    "score_plant",
    "seeds",
    "timelines",
    "with_schedule",
]
