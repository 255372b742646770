"""Reduce the limits on a whole horizon by what the elapsed days have used or delivered."""

import math

from denox.api.convert.fleets import setpoints_of
from denox.api.convert.nox import read_nox
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.model.setpoints import LOW
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Plant, Settings
from denox.v1.plan_pb2 import PlantPlan


def lower_budget(
    owner: Settings | Plant, field: str, spent_usd: float, growth: float, log: ChangeLog
) -> None:
    """`growth` converts dollars discounted to the old start into dollars at the new start."""
    budget = {given.name: value for given, value in owner.ListFields()}.get(field)
    if budget is None:
        return
    if spent_usd > budget:
        log.warn(f"{field} is already overspent by ${shown(spent_usd - budget)}.")
    _replace(owner, field, max(0.0, budget - spent_usd) * growth, "what is left", log)


def lower_generation(settings: Settings, made_mwh: float, log: ChangeLog) -> None:
    if settings.min_generation_mwh:
        owed = max(0.0, settings.min_generation_mwh - made_mwh)
        _replace(settings, "min_generation_mwh", owed, "what is still owed", log)


def owed_pct(wanted_pct: float, removed_tons: float, inlet_tons: float, to_come: float) -> float:
    """The removal of the inlet tons `to_come` that brings the overall average to `wanted_pct`."""
    if math.isclose(100 * removed_tons, wanted_pct * inlet_tons, rel_tol=1e-12):
        return wanted_pct
    return wanted_pct + (wanted_pct * inlet_tons - 100 * removed_tons) / to_come


def carry_fleet_removal(settings: Settings, owed: float, log: ChangeLog) -> None:
    if owed > 100:
        log.warn(f"min_fleet_removal_pct can no longer be met: it would take {shown(owed)} %.")
    _replace(settings, "min_fleet_removal_pct", min(100, max(0, owed)), "what is still owed", log)


def carry_average(
    plant: Plant, settings: Settings, past: PlantPlan, tons_to_come: float, log: ChangeLog
) -> None:
    nox = read_nox(plant)
    owed = owed_pct(nox.average_pct, past.nox_removed_tons, past.nox_inlet_tons, tons_to_come)
    if owed > nox.most_pct * (1 + 1e-9):
        log.warn(
            f"Its average can no longer be met: that would take {shown(owed)} % removal, and it "
            f"aims for {shown(nox.most_pct)} % at most."
        )
    # An average below the floor would relax nothing, and would put the low target below the floor.
    owed = min(nox.most_pct, max(owed, min(nox.floor_pct, nox.average_pct)))
    if owed == nox.average_pct:
        return
    _set_average(plant, owed, log)
    if settings.policy != POLICY_FIXED_SLIP:
        _keep_low_target(plant, nox.average_pct, log)


def _set_average(plant: Plant, owed: float, log: ChangeLog) -> None:
    why, nox = "the average still owed", read_nox(plant)
    if plant.max_avg_nox_lb_per_mmbtu:
        # Rounding in the conversion must not put the average above the highest target.
        outlet = nox.inlet_lb_per_mmbtu * (1 - min(owed, nox.most_pct * (1 - 1e-12)) / 100)
        _replace(plant, "max_avg_nox_lb_per_mmbtu", outlet, why, log)
    if plant.min_avg_removal_pct or not plant.max_avg_nox_lb_per_mmbtu:
        _replace(plant, "min_avg_removal_pct", owed, why, log)


def _keep_low_target(plant: Plant, target_pct: float, log: ChangeLog) -> None:
    """Replace the setpoint `low` by its old target, because `low` follows the changed average."""
    low = {
        "setpoint": setpoints_of(plant)[0] == LOW,
        "season_setpoint": plant.season_setpoint == LOW,
    }
    for field in filter(low.get, low):
        setattr(plant, field, repr(target_pct).removesuffix(".0"))
        log.change(f"{field} goes from low to {shown(target_pct)}, so the plan runs as before.")


def _replace(owner: Settings | Plant, field: str, value: float, why: str, log: ChangeLog) -> None:
    if value != (before := getattr(owner, field)):
        setattr(owner, field, value)
        log.change(f"{field} goes from {shown(before)} to {shown(value)}: {why}.")
