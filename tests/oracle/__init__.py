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
from tests.oracle.continuation import Continuation, best_continuation, continuations
from tests.oracle.fleets import (
    FLEET_LIMITS,
    add_fleet_limits,
    random_fleet,
    random_pooled_fleet,
    seeds,
)
from tests.oracle.period_fleets import FEATURES, random_period_fleet, sampled_table
from tests.oracle.pool import assignments, least_generation_mwh, on_timeline, pool_of, timelines
from tests.oracle.real_fleets import REAL_FEATURES, random_real_fleet
from tests.oracle.scoring import Score, fleet_violations, score_plant
from tests.oracle.stock import fleet_shortages
from tests.oracle.stock_fleets import (
    STOCK_FEATURES,
    STOCK_KINDS,
    random_stock_fleet,
    stock_fleet_of_kind,
    stock_kinds_and_seeds,
)
from tests.oracle.tail import tail_outages, with_outages

__all__ = [
    "FEATURES",
    "FLEET_LIMITS",
    "REAL_FEATURES",
    "STOCK_FEATURES",
    "STOCK_KINDS",
    "Best",
    "Continuation",
    "Schedule",
    "Score",
    "add_fleet_limits",
    "assignments",
    "best_continuation",
    "best_plan",
    "continuations",
    "fleet_shortages",
    "fleet_violations",
    "full_schedules",
    "least_generation_mwh",
    "on_timeline",
    "pool_of",
    "pooled_schedules",
    "random_fleet",
    "random_period_fleet",
    "random_pooled_fleet",
    "random_real_fleet",
    "random_stock_fleet",
    "sampled_table",
    "schedules",
    "score_plant",
    "seeds",
    "stock_fleet_of_kind",
    "stock_kinds_and_seeds",
    "tail_outages",
    "timelines",
    "with_outages",
    "with_schedule",
]
