"""The kernel's structures, as its headers declare and explain them.

A pointer is only an address: whoever fills one must keep what it points to alive.
"""

from collections.abc import Sequence
from ctypes import Array, Structure, c_double, c_int32, c_int64, c_uint8, c_uint32, c_void_p
from typing import Any

MAX_SLOTS = 12
_TYPES = {"p": c_void_p, "d": c_double, "i": c_int64}


def _fields(*groups: str) -> list[Any]:
    """Each group is a letter for its type, and then its names."""
    return [(name, _TYPES[group[0]]) for group in groups for name in group.split()[1:]]


def array_of(kind: type[Structure], rows: Sequence[Any]) -> "Array[Any]":
    """Each row is a tuple of the structure's fields."""
    return (kind * len(rows))(*rows)


class Curve(Structure):
    _fields_ = _fields(
        "i kind", "d target slip_limit", "p stretches", "d sag_rp limit_rp steepness"
    )


class Segment(Structure):
    _fields_ = _fields("d first_day hours_per_day floor allowance_usd_per_ton", "i in_season")


class PeriodResource(Structure):
    _fields_ = _fields("i kind", "d first_day end_day most")


class Plant(Structure):
    _fields_ = _fields(
        "i slots catalysts filled",
        "p rp rate age_hours disposal_usd install_usd work_days segments",
        "i segment_count",
        "p resources",
        "i resource_count",
        "d horizon_days reserve_hours floor min_average max_cost_usd",
        "d capacity_mw inlet_tons_per_h discount_per_day",
        "d reagent_usd_per_hour fan_usd_per_hour electricity_usd_per_mwh",
        "d highest_rp fastest_rate slowest_rate",
    )


class Setpoints(Structure):
    _fields_ = _fields("p outside_season in_season")


class Span(Structure):
    _fields_ = _fields(
        "d first_day days hours first_discount last_discount discount_per_hour paid_hours",
        "p segment",
    )


class Reactor(Structure):
    _fields_ = (
        *_fields(
            "d work_usd reagent_usd fan_usd lost_power_usd allowance_usd",
            "d lost_mwh sag_hours rp_hours hours lowest_removal lowest_rp highest_rp",
            "d nearest_removal nearest_floor nearest_day reserve_removal limit_hour",
            "d low_rp low_day",
            "i low_segment filled broken",
        ),
        ("padding", c_int64 * 2),
        ("born", c_double * 16),
        ("rp", c_double * 16),
        ("rate", c_double * 16),
    )


class Figures(Structure):
    _fields_ = _fields(
        "d cost_usd work_usd reagent_usd fan_usd lost_power_usd allowance_usd",
        "d nox_removed_tons generation_mwh avg_removal_pct lowest_removal_pct",
        "d avg_rp nox_inlet_tons",
    )


class Piece(Structure):
    _fields_ = (("owner", c_int32), ("slot", c_uint8), ("catalyst", c_uint8), ("change", c_uint8))


class Batch(Structure):
    _fields_ = _fields(
        "p plant",
        "i count piece_count",
        "p reactors figures broken resources spans setpoints due first_due",
        "p setpoint_of owners outages slots catalysts changes",
        "p decay_factors rate_shares hours_factors delays",
        "i outage_count",
        "d full_time_factor",
        "i twin_count leader_count",
        "p twins leaders",
    )


class Stop(Structure):
    _fields_ = (
        *_fields("d first_day end_day", "i number", "d price"),
        *_fields("i most_pieces must_work oldest_first may_add may_change"),
        ("allowed", c_uint32 * MAX_SLOTS),
        ("required", c_uint8 * MAX_SLOTS),
        ("current", c_uint8 * MAX_SLOTS),
    )


class Routes(Structure):
    _fields_ = _fields("i end", "p stops first_leg leg_to")


class Question(Structure):
    _fields_ = _fields(
        "p plant",
        "d cost tons generation rp inlet changes",
        "p resource_prices",
        "i own_resources outages_with_work pooled list_by room",
        "d ceiling",
        "p stop",
    )


class Part(Structure):
    _fields_ = (
        *_fields("p routes"),
        ("setpoints", Setpoints),
        *_fields("i setpoint", "d proven_below"),
    )


class Effort(Structure):
    _fields_ = _fields(
        "i cells bands first_width second_width most_pieces with_tests",
        "d memory_bytes",
        "i most_checks",
    )


class Climb(Structure):
    _fields_ = _fields(
        "p search parts", "i part_count ending exhausted crowded find_count", "d proven_below"
    )
