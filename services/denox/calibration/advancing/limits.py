"""Reduce the limits on a whole horizon by what the elapsed days have used or delivered."""

import math

from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.v1.fleet_pb2 import Plant, Settings


def lower_budget(
    owner: Settings | Plant, field: str, spent_usd: float, growth: float, log: ChangeLog
) -> None:
    """`growth` converts dollars discounted to the old start into dollars at the new start."""
    budget = {given.name: value for given, value in owner.ListFields()}.get(field)
    if budget is None:
        return
    if spent_usd > budget:
        log.warn(f"{field} is already overspent by ${shown(spent_usd - budget)}.")
    replace_limit(owner, field, max(0.0, budget - spent_usd) * growth, "what is left", log)


def lower_generation(settings: Settings, made_mwh: float, log: ChangeLog) -> None:
    if settings.min_generation_mwh:
        owed = max(0.0, settings.min_generation_mwh - made_mwh)
        replace_limit(settings, "min_generation_mwh", owed, "what is still owed", log)


def owed_pct(wanted_pct: float, removed_tons: float, inlet_tons: float, to_come: float) -> float:
    """The removal of the inlet tons `to_come` that brings the overall average to `wanted_pct`."""
    if math.isclose(100 * removed_tons, wanted_pct * inlet_tons, rel_tol=1e-12):
        return wanted_pct
    return wanted_pct + (wanted_pct * inlet_tons - 100 * removed_tons) / to_come


def carry_fleet_removal(settings: Settings, owed: float, log: ChangeLog) -> None:
    if owed > 100:
        log.warn(f"min_fleet_removal_pct can no longer be met: it would take {shown(owed)} %.")
    replace_limit(
        settings, "min_fleet_removal_pct", min(100, max(0, owed)), "what is still owed", log
    )


def replace_limit(
    owner: Settings | Plant, field: str, value: float, why: str, log: ChangeLog
) -> None:
    if value != (before := getattr(owner, field)):
        setattr(owner, field, value)
        log.change(f"{field} goes from {shown(before)} to {shown(value)}: {why}.")
