"""Set a plant's limits on its average to what the remaining days of the horizon must reach."""

from denox.api.convert.fleets import setpoints_of
from denox.api.convert.nox import read_levels, read_nox
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.advancing.limits import owed_pct, replace_limit
from denox.calibration.advancing.past import ElapsedTotals
from denox.calibration.history import LayerHistory
from denox.model.loads import Loads
from denox.model.setpoints import LOW
from denox.v1.fleet_pb2 import Fleet, Plant

_WHY = "the average still owed"


def carry_average(
    plant: Plant, fleet: Fleet, past: ElapsedTotals, to_come: LayerHistory, log: ChangeLog
) -> None:
    """Inlet tons and heat input depend on the calendar alone, so this holds for any plan."""
    model, before = to_come.plant, past.histories[plant.plant]
    # These are in hours at full load.
    inlet, heat = to_come.over_horizon(_inlet), to_come.over_horizon(_heat)
    past_inlet = before.total(lambda segment: _inlet(segment.loads), 0, past.day)
    past_heat = before.total(lambda segment: _heat(segment.loads), 0, past.day)
    wanted = 100 * model.needed_average(past_inlet + inlet, past_heat + heat)
    if not (past_inlet and wanted > 0):
        return
    removed = past.plants[plant.plant].nox_removed_tons / model.inlet_tons_per_h
    owed, unchanged = (
        owed_pct(wanted, removed, past_inlet, inlet),
        model.needed_average(inlet, heat),
    )
    most = read_nox(plant).most_pct * to_come.over_horizon(lambda loads: loads.treated) / inlet
    if owed > most * (1 + 1e-9):
        log.warn(
            f"Its average can no longer be met: that would take {shown(owed)} % removal, and its "
            f"highest target gives {shown(most)} % at most."
        )
    # An average below the floor would relax nothing, and would put the low target below the floor.
    owed = min(most, max(owed, min(_floor_pct(to_come) / inlet, 100 * unchanged)))
    if abs(owed - 100 * unchanged) <= 1e-12 * owed:
        return
    low = read_levels(plant, fleet).low
    if plant.max_avg_nox_lb_per_mmbtu:
        _set_rate(plant, (1 - owed / 100) * inlet / heat, log)
    if plant.min_avg_removal_pct:
        replace_limit(plant, "min_avg_removal_pct", owed, _WHY, log)
    if read_levels(plant, fleet).low != low:
        _keep_low_target(plant, low, log)
    if fleet.settings.lookahead_years and to_come.hours(model.settings.horizon_days):
        log.warn("Its changed average now holds over the tail too. Review it.")


def _set_rate(plant: Plant, outlet: float, log: ChangeLog) -> None:
    """`outlet` is a share of the inlet's rate at full load."""
    nox = read_nox(plant)
    # No fleet may ask for more than its highest target gives at full load, not even by rounding.
    least = 1 - nox.most_pct * (1 - 1e-12) / 100
    if outlet < least - 1e-9:
        owed = shown(nox.inlet_lb_per_mmbtu * outlet)
        log.warn(f"It owes an average of {owed} lb/MMBtu, which is below what it aims for.")
    rate = nox.inlet_lb_per_mmbtu * max(least, outlet)
    replace_limit(plant, "max_avg_nox_lb_per_mmbtu", rate, _WHY, log)


def _inlet(loads: Loads) -> float:
    return loads.inlet


def _heat(loads: Loads) -> float:
    return loads.heat


def _floor_pct(history: LayerHistory) -> float:
    """What holding the plant's own floor removes, in percent of an hour's inlet at full load."""
    floor_at = history.plant.usual.floor_at
    return 100 * history.over_horizon(
        lambda loads: sum(b.inlet * floor_at(b.inlet_nox) for b in loads.bands if b.ammonia)
    )


def _keep_low_target(plant: Plant, target_pct: float, log: ChangeLog) -> None:
    """Replace the setpoint `low` by its old target, because `low` follows the changed average."""
    low = {
        "setpoint": setpoints_of(plant)[0] == LOW,
        "season_setpoint": plant.season_setpoint == LOW,
    }
    for field in filter(low.get, low):
        setattr(plant, field, repr(target_pct).removesuffix(".0"))
        log.change(f"{field} goes from low to {shown(target_pct)}, so the plan runs as before.")
