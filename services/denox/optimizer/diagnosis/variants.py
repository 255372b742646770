"""Copies of a plant with some of its limits or locks lifted."""

from collections.abc import Collection

from denox.v1.fleet_pb2 import Plant


def limited(plant: Plant, floor_pct: float = 0, average_pct: float = 0) -> Plant:
    """With these limits alone. The high setpoint, which removes most, stays as it was."""
    variant = unlocked(plant, ())
    variant.min_removal_pct, variant.min_avg_removal_pct = floor_pct, average_pct
    variant.ClearField("max_cost_usd")
    return variant


def unlocked(plant: Plant, start_dates: Collection[str]) -> Plant:
    variant = Plant()
    variant.CopyFrom(plant)
    for outage in variant.outages:
        outage.locked &= outage.start_date not in start_dates
    return variant
