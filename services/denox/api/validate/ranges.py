"""The size limits of requests, and the allowed ranges of their numbers.

The ranges of a fleet's numbers come from the table of input fields. docs/reference/limits.md states
the other limits for users.
"""

import math
from typing import NamedTuple

from denox.api.fields import tables
from denox.api.fields.field import REQUIRED

MAX_PROBLEMS = 20  # so that they fit in the details of a gRPC status

MAX_PLANTS = 20_000
MAX_OUTAGES = tables.MAX_OUTAGES
MAX_POOLED_OUTAGES = 1_000
MAX_SLOTS = 12
MAX_CATALYSTS = 32
MAX_WORK_PER_OUTAGE = 48
MAX_NAME_CHARACTERS = 200
MAX_HORIZON_YEARS = 60
FIRST_YEAR, LAST_YEAR = 1900, 2999
MIN_LIFE_HOURS = 100  # decay_hours times life_pct, for any slot with any catalyst
MAX_PERIODS = 1_000  # of the fleet, and of each plant, with a yearly one counted in each year
MAX_LOADS, MAX_BANDS = 200, 20  # of the fleet or of a plant, and in one set
MAX_STOCK_ROWS = 10_000  # of the fleet, and of each plant
MAX_CURVE_POINTS = 20_000
MAX_MEASUREMENTS = 1_000  # samples of a slot, or readings of a plant
MIN_CAPACITY_MW = 0.001  # of a plant with figures in lb/MMBtu

MAX_SCORED_SCHEDULES = 1_000_000
MAX_TRACED_SCHEDULES = 1_000
MAX_BRANCHES = 10_000
MAX_LISTED_PRICE = 1e30


class Range(NamedTuple):
    """The values that a numeric field may take, both ends included."""

    field: str
    least: float
    most: float
    required: bool = False


def _ranges(table: tables.Table) -> list[Range]:
    """Collect a table's allowed ranges. Fields with alternatives have their own required check."""
    return [
        Range(name, *field.allowed, field.default == REQUIRED and not field.alternatives)
        for name, field in table.items()
        if field.allowed
    ]


SETTINGS = _ranges(tables.SETTINGS)
CATALYST = _ranges(tables.CATALYSTS)
PLANT = [*_ranges(tables.PLANTS), Range("low_target_pct", 0, 100)]
SLOT = _ranges(tables.LAYERS)
PERIOD = _ranges(tables.PERIODS)
LOAD = _ranges(tables.LOADS)
STOCK = _ranges(tables.STOCK)
QUOTE = _ranges(tables.QUOTES)
CURVE_POINT = _ranges(tables.CURVES)
SAMPLE = _ranges(tables.SAMPLES)
READING = _ranges(tables.READINGS)

SEARCH = (Range("max_schedules", 0, 100_000), Range("time_limit_seconds", 0, math.inf))
PLANT_SEARCH = (Range("ceiling", -math.inf, math.inf), Range("effort", 0, 5))
PRICES = (
    Range("cost_usd", 0, 1e20),
    Range("total_usd", 0, 1e20),
    Range("nox_removed_tons", 0, 1e20),
    Range("generation_mwh", 0, 1e20),
    Range("avg_rp", 0, 1e20),
    Range("nox_inlet_tons", 0, 1e20),
    Range("changed_outages", 0, 1e30),
)
