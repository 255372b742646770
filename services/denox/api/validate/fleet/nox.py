"""Check a plant's inlet NOx, its limits on removal and slip, and its setpoints."""

import re

from denox.api.convert.nox import Nox, read_nox
from denox.api.fields.tables import MAX_LB_PER_MMBTU, PLANTS
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import number, quoted
from denox.model.limits.tolerance import short, shown_apart
from denox.model.setpoints import HIGH, LOW
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Plant, Settings

# One field of each of these groups is required.
_INLETS, _AIMS = (
    (name, *PLANTS[name].alternatives) for name in ("inlet_nox_ppm", "max_removal_pct")
)
_AVERAGES = "min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"
_PER_MMBTU = [name for name, field in PLANTS.items() if field.unit == "lb/MMBtu"]
_SIZE = ("capacity_mw", "heat_rate_btu_per_kwh", "flue_gas_nm3_per_h")
# The fields from which the removal limits in percent are computed.
_REMOVAL_INPUTS = {*_INLETS, *_AVERAGES, *_AIMS, *_PER_MMBTU, *_SIZE}
_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]{1,30})?([eE][+-]?[0-9]{1,2})?")


def check_nox(
    found: ProblemList,
    path: Path,
    plant: Plant,
    settings: Settings,
    invalid: set[str],
    *,
    in_periods: bool,
    has_loads: bool,
) -> None:
    """Check the fields that depend on each other.

    `invalid` names the fields that are already reported, so that one mistake gives one problem.
    `in_periods` says whether a period that applies to the plant has a limit in lb/MMBtu.
    """
    before, given = len(found.problems), plant.HasField
    if plant.max_slip_ppm < plant.slip_ppm and invalid.isdisjoint(("max_slip_ppm", "slip_ppm")):
        most, usual = number(plant.max_slip_ppm), number(plant.slip_ppm)
        found.add(path, "max_slip_ppm", f"{most} is below slip_ppm, {usual}. Are they swapped?")
    if not any(map(given, _INLETS)):
        found.add(path, _INLETS[0], f"One of {', '.join(_INLETS)} is required.")
    elif plant.inlet_nox_lb_per_h and plant.inlet_nox_lb_per_mmbtu and invalid.isdisjoint(_INLETS):
        found.add(path, _INLETS[2], f"Give either this or {_INLETS[1]}, not both.")
    if not any(map(given, _AIMS)):
        found.add(path, _AIMS[0], f"A value is required, here or in {_AIMS[1]}.")
    if settings.policy == POLICY_FIXED_SLIP and not given("slip_ppm"):
        found.add(path, "slip_ppm", "A value is required under the policy fixed_slip.")
    in_mmbtu = in_periods or any(getattr(plant, f) for f in _PER_MMBTU if f not in invalid)
    if in_mmbtu:
        if not given("heat_rate_btu_per_kwh"):
            found.add(path, "heat_rate_btu_per_kwh", "Figures in lb/MMBtu need a heat rate.")
        elif plant.capacity_mw < ranges.MIN_CAPACITY_MW and "capacity_mw" not in invalid:
            least = f"a capacity above 0, and at least {ranges.MIN_CAPACITY_MW} MW"
            found.add(path, "capacity_mw", f"Figures in lb/MMBtu need {least}.")
    if len(found.problems) > before or not invalid.isdisjoint(_REMOVAL_INPUTS):
        return
    nox = read_nox(plant)
    if has_loads:  # bands with less inlet NOx may meet a rate that full load does not
        nox = nox._replace(average_pct=plant.min_avg_removal_pct)
    if in_mmbtu and nox.inlet_lb_per_mmbtu > MAX_LB_PER_MMBTU:
        inlet = f"{nox.inlet_lb_per_mmbtu:,.0f} lb/MMBtu, above {MAX_LB_PER_MMBTU}"
        complaint = f"At {number(plant.capacity_mw)} MW the inlet NOx comes to {inlet}."
        found.add(path, "capacity_mw", f"{complaint} Check the units of both.")
    elif nox.average_pct > nox.most_pct:
        found.add(path, *_average_above_aim(plant, nox))
    else:
        _check_setpoints(found, path, plant, settings, nox)


def _average_above_aim(plant: Plant, nox: Nox) -> tuple[str, str]:
    """Return the field to report and why, when the required average exceeds the highest target."""
    if (nox.average_pct, nox.most_pct) == (plant.min_avg_removal_pct, plant.max_removal_pct):
        average, most = short(nox.average_pct, 1), short(nox.most_pct, -1)
        return _AVERAGES[0], f"{average} is above {_AIMS[0]}, {most}. Are they swapped?"
    average, most = shown_apart(nox.average_pct, nox.most_pct, 1)
    complaint = f"The average needs {average} % removal, but the plant aims for {most} % at most."
    return _AVERAGES[bool(plant.max_avg_nox_lb_per_mmbtu)], complaint


def _check_setpoints(
    found: ProblemList, path: Path, plant: Plant, settings: Settings, nox: Nox
) -> None:
    is_slip = settings.policy == POLICY_FIXED_SLIP
    least, what = (0.001, "a slip limit in ppm") if is_slip else (0.0, "a target in percent")
    for field in ("setpoint", "season_setpoint"):
        if (text := getattr(plant, field)) in ("", LOW, HIGH):
            continue
        high = plant.max_slip_ppm if is_slip else nox.most_pct
        if not (_NUMBER.fullmatch(text) and least <= float(text) <= high * (1 + 1e-11)):
            allowed = f"{LOW}, {HIGH} or {what} from {number(least)} to {short(high, -1)}"
            found.add(path, field, f"{quoted(text)} is not {allowed}.")
