"""The sizes and ranges of a fleet and a search. docs/reference/limits.md states them for users.

The ranges are far wider than any real plant's. They keep every figure finite, and every divisor
away from zero.
"""

import math
from typing import NamedTuple

MAX_PROBLEMS = 20

MAX_PLANTS = 20_000
MAX_OUTAGES = 400
MAX_POOLED_OUTAGES = 1_000
MAX_SLOTS = 12
MAX_CATALYSTS = 32
MAX_WORK_PER_OUTAGE = 48
MAX_NAME_CHARACTERS = 200
MAX_HORIZON_YEARS = 60
FIRST_YEAR, LAST_YEAR = 1900, 2999
MIN_LIFE_HOURS = 100
MAX_PERIODS = 1_000  # of the fleet, and of each plant, with a yearly one counted in each year
MAX_SETPOINT_LEVELS = 51
MAX_CURVE_POINTS = 20_000
MAX_MEASUREMENTS = 1_000  # samples of a slot, or readings of a plant
MIN_CAPACITY_MW = 0.001  # of a plant with figures in lb/MMBtu
MAX_LB_PER_MMBTU = 100
MAX_RP = 100  # the harmonic curve takes exp(2 RP)

MAX_SCORED_SCHEDULES = 1_000_000
MAX_TRACED_SCHEDULES = 1_000
MAX_BRANCHES = 10_000
MAX_LISTED_PRICE = 1e30

BELOW_100 = math.nextafter(100, 0)
_CENTURY_DAYS = 36_525


class Range(NamedTuple):
    """The values that a field may take, both ends included."""

    field: str
    least: float
    most: float
    required: bool = False


_DECAY_SPREAD = Range("decay_spread_pct", 0, 100)
_PLANT_SPREADS = Range("operating_spread_pct", 0, 50), Range("outage_delay_days", 0, 365)

SETTINGS = (
    Range("reserve_days", 0, _CENTURY_DAYS),
    Range("window_min_days", 0, _CENTURY_DAYS),
    Range("window_max_days", 0, _CENTURY_DAYS),
    Range("ammonia_usd_per_ton", 0, 1e9, required=True),
    Range("electricity_usd_per_mwh", 0, 1e9, required=True),
    Range("disposal_usd_per_m3", 0, 1e9),
    Range("discount_rate_pct", 0, 100),
    Range("budget_usd", 0, 1e18),
    Range("min_generation_mwh", 0, 1e18),
    Range("min_fleet_removal_pct", 0, 100),
    Range("setpoint_levels", 2, MAX_SETPOINT_LEVELS),
    Range("change_penalty_usd", 0, 1e12),
    _DECAY_SPREAD,
    *_PLANT_SPREADS,
)
CATALYST = (
    Range("activity_pct", 0.001, 1e4, required=True),
    Range("life_pct", 0.001, 1e4, required=True),
    Range("price_usd_per_m3", 0, 1e9, required=True),
    Range("labor_usd", 0, 1e12),
    Range("work_days", 0, _CENTURY_DAYS),
    Range("lead_days", 0, _CENTURY_DAYS),
)
PLANT = (
    Range("capacity_mw", 0, 1e6, required=True),
    Range("operating_pct", 0.001, 100),
    Range("flue_gas_nm3_per_h", 1, 1e9, required=True),
    Range("inlet_nox_ppm", 0.001, 1e6),
    Range("inlet_nox_lb_per_h", 0.001, 1e9),
    Range("slip_ppm", 0.001, 1e6, required=True),
    Range("max_slip_ppm", 0.001, 1e6, required=True),
    Range("min_removal_pct", 0, BELOW_100),
    Range("min_avg_removal_pct", 0, BELOW_100),
    Range("max_removal_pct", 0, BELOW_100),
    Range("fan_kw_per_layer", 0, 1e6),
    Range("max_cost_usd", 0, 1e18),
    Range("heat_rate_btu_per_kwh", 1_000, 1e5),
    Range("inlet_nox_lb_per_mmbtu", 1e-4, MAX_LB_PER_MMBTU),
    Range("max_nox_lb_per_mmbtu", 1e-6, MAX_LB_PER_MMBTU),
    Range("max_avg_nox_lb_per_mmbtu", 1e-6, MAX_LB_PER_MMBTU),
    Range("min_nox_lb_per_mmbtu", 1e-6, MAX_LB_PER_MMBTU),
    Range("rp_factor", 0.001, 1_000),
    *_PLANT_SPREADS,
)
SLOT = (
    Range("volume_m3", 0.001, 1e6, required=True),
    Range("area_m2_per_m3", 0.001, 1e6, required=True),
    Range("k0_m_per_h", 0.001, 1e6, required=True),
    Range("decay_hours", 1, 1e15, required=True),
    Range("blockage_pct_per_1000h", 0, 99),
    Range("age_hours", 0, 1e7),
    _DECAY_SPREAD,
)
PERIOD = (
    Range("max_nox_tons", 0, 1e15),
    Range("allowance_usd_per_ton", 0, 1e9),
    Range("max_work_usd", 0, 1e18),
    Range("operating_pct", 0, 100),
    Range("min_removal_pct", 0, BELOW_100),
    Range("max_nox_lb_per_mmbtu", 1e-6, MAX_LB_PER_MMBTU),
)
CURVE_POINT = (
    Range("rp", 0, MAX_RP, required=True),
    Range("slip_ppm", 0, 1e6, required=True),
    Range("removal_pct", 0, 100, required=True),
)
SAMPLE = (Range("age_hours", 0, 1e7, required=True), Range("k_m_per_h", 0.001, 1e6, required=True))
READING = (
    Range("removal_pct", 0.001, BELOW_100, required=True),
    Range("slip_ppm", 0.001, 1e6, required=True),
)

SEARCH = (Range("max_schedules", 0, 100_000), Range("time_limit_seconds", 0, math.inf))
PLANT_SEARCH = (Range("ceiling", -math.inf, math.inf), Range("effort", 0, 5))
PRICES = (
    Range("cost_usd", 0, 1e20),
    Range("nox_removed_tons", 0, 1e20),
    Range("generation_mwh", 0, 1e20),
    Range("avg_rp", 0, 1e20),
    Range("nox_inlet_tons", 0, 1e20),
    Range("changed_outages", 0, 1e30),
)
