"""Checks of a plant's inlet NOx, its limits on removal, and its setpoints."""

import re

from denox.model.setpoints import HIGH, LOW
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Plant, Settings
from denox.wire.checks.fields import Path, ProblemList
from denox.wire.checks.wording import number, quoted
from denox.wire.nox import read_levels, read_nox

_INLETS = ("inlet_nox_ppm", "inlet_nox_lb_per_h", "inlet_nox_lb_per_mmbtu")
_AVERAGES = ("min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu")
_AIMS = ("max_removal_pct", "min_nox_lb_per_mmbtu")
_PER_MMBTU = (_INLETS[2], "max_nox_lb_per_mmbtu", _AVERAGES[1], _AIMS[1])
_BEHIND_REMOVALS = {
    *_INLETS,
    *_AVERAGES,
    *_AIMS,
    *_PER_MMBTU,
    "heat_rate_btu_per_kwh",
    "flue_gas_nm3_per_h",
}
_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]{1,30})?([eE][+-]?[0-9]{1,2})?")


def check_nox(
    found: ProblemList,
    path: Path,
    plant: Plant,
    settings: Settings,
    faulty: set[str],
    in_periods: bool,
) -> None:
    """`faulty` names the fields that are out of range. `in_periods`: a period has lb/MMBtu."""
    before, given = len(found.problems), plant.HasField
    if plant.max_slip_ppm < plant.slip_ppm and faulty.isdisjoint(("max_slip_ppm", "slip_ppm")):
        most, usual = number(plant.max_slip_ppm), number(plant.slip_ppm)
        found.add(path, "max_slip_ppm", f"{most} is below slip_ppm, {usual}. Are they swapped?")
    if not any(map(given, _INLETS)):
        found.add(path, _INLETS[0], f"One of {', '.join(_INLETS)} is required.")
    elif plant.inlet_nox_lb_per_h and plant.inlet_nox_lb_per_mmbtu and faulty.isdisjoint(_INLETS):
        found.add(path, _INLETS[2], f"Give either this or {_INLETS[1]}, not both.")
    for pct, per_mmbtu in (_AVERAGES, _AIMS):
        if not (given(pct) or given(per_mmbtu)):
            found.add(path, pct, f"A value is required, here or in {per_mmbtu}.")
    if in_periods or any(getattr(plant, field) for field in _PER_MMBTU if field not in faulty):
        if not given("heat_rate_btu_per_kwh"):
            found.add(path, "heat_rate_btu_per_kwh", "Figures in lb/MMBtu need a heat rate.")
        elif not plant.capacity_mw and "capacity_mw" not in faulty:
            found.add(path, "capacity_mw", "Figures in lb/MMBtu need a capacity above 0.")
    if len(found.problems) > before or not faulty.isdisjoint(_BEHIND_REMOVALS):
        return
    _check_setpoints(found, path, plant, settings)


def _check_setpoints(found: ProblemList, path: Path, plant: Plant, settings: Settings) -> None:
    nox = read_nox(plant)
    if nox.average_pct > nox.most_pct:
        average, most = number(nox.average_pct), number(nox.most_pct)
        if (nox.average_pct, nox.most_pct) == (plant.min_avg_removal_pct, plant.max_removal_pct):
            found.add(
                path, _AVERAGES[0], f"{average} is above {_AIMS[0]}, {most}. Are they swapped?"
            )
        else:
            complaint = f"The average needs {average} % removal, but the plant aims for {most} %"
            found.add(
                path, _AVERAGES[bool(plant.max_avg_nox_lb_per_mmbtu)], f"{complaint} at most."
            )
        return
    is_slip = settings.policy == POLICY_FIXED_SLIP
    least, what = (0.001, "a slip limit in ppm") if is_slip else (0.0, "a target in percent")
    for field in ("setpoint", "season_setpoint"):
        if (text := getattr(plant, field)) in ("", LOW, HIGH):
            continue
        high = read_levels(plant, settings, nox).high
        if not (_NUMBER.fullmatch(text) and least <= float(text) <= high * (1 + 1e-11)):
            allowed = f"{LOW}, {HIGH} or {what} from {number(least)} to {number(high)}"
            found.add(path, field, f"{quoted(text)} is not {allowed}.")
