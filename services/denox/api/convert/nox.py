"""A plant's inlet NOx and its limits on removal, from whichever units the fleet gives."""

from typing import NamedTuple

from denox.api.convert.fleets import setpoints_of
from denox.api.convert.loads import USUAL, read_loads
from denox.api.fields.tables import SETTINGS
from denox.model.loads import FULL_LOAD, Loads
from denox.model.periods import outlet_share
from denox.model.setpoints import Levels
from denox.model.units import nox_lb_per_h_per_ppm
from denox.v1 import fleet_pb2


class Nox(NamedTuple):
    """The figures at full load."""

    inlet_ppm: float
    inlet_lb_per_h: float
    inlet_lb_per_mmbtu: float  # 0 without a heat rate
    floor_pct: float
    average_pct: float
    most_pct: float


def read_nox(plant: fleet_pb2.Plant) -> Nox:
    lb_per_ppm = nox_lb_per_h_per_ppm(plant.flue_gas_nm3_per_h)
    mmbtu_per_h = plant.capacity_mw * plant.heat_rate_btu_per_kwh / 1000
    lb_per_h = plant.inlet_nox_lb_per_h or plant.inlet_nox_lb_per_mmbtu * mmbtu_per_h
    ppm = plant.inlet_nox_ppm or lb_per_h / lb_per_ppm
    lb_per_h = lb_per_h or ppm * lb_per_ppm
    pcts = plant.min_removal_pct, plant.min_avg_removal_pct, plant.max_removal_pct
    if not mmbtu_per_h:
        return Nox(ppm, lb_per_h, 0.0, *pcts)
    inlet = plant.inlet_nox_lb_per_mmbtu or lb_per_h / mmbtu_per_h

    def as_pct(outlet: float) -> float:
        return max(0.0, 100 * (1 - outlet / inlet)) if outlet else 0.0

    most = [pcts[2]] if plant.HasField("max_removal_pct") else []
    most += [as_pct(plant.min_nox_lb_per_mmbtu)] if plant.min_nox_lb_per_mmbtu else []
    floor = max(pcts[0], as_pct(plant.max_nox_lb_per_mmbtu))
    average = max(pcts[1], as_pct(plant.max_avg_nox_lb_per_mmbtu))
    return Nox(ppm, lb_per_h, inlet, floor, average, min(most, default=0.0))


def level_count(settings: fleet_pb2.Settings) -> int:
    return int(SETTINGS["setpoint_levels"].value_in(settings))


def read_levels(plant: fleet_pb2.Plant, fleet: fleet_pb2.Fleet) -> Levels:
    """The plant need not be one of the fleet's own."""
    settings = fleet.settings
    size, given = level_count(settings), setpoints_of(plant) if settings.tail_only else None
    if settings.policy == fleet_pb2.POLICY_FIXED_SLIP:
        return Levels(plant.slip_ppm, plant.max_slip_ppm, size, given)
    nox, loads = read_nox(plant), FULL_LOAD
    if fleet.loads or plant.loads:
        loads = read_loads(fleet.loads, plant.loads)[USUAL]
    return Levels(min(_low_pct(plant, nox, loads), nox.most_pct), nox.most_pct, size, given)


def _low_pct(plant: fleet_pb2.Plant, nox: Nox, loads: Loads) -> float:
    """The least target that meets the averages, or without any the floor and the 30-day limit."""

    def target_pct(lb_per_mmbtu: float) -> float:
        allowed = outlet_share(lb_per_mmbtu, nox.inlet_lb_per_mmbtu) * loads.heat
        return 100 * (loads.inlet - allowed) / loads.treated

    if plant.HasField("low_target_pct"):
        return plant.low_target_pct
    if plant.HasField("min_avg_removal_pct") or plant.max_avg_nox_lb_per_mmbtu:
        for_removal = plant.min_avg_removal_pct * (loads.inlet / loads.treated)
        return max(for_removal, target_pct(plant.max_avg_nox_lb_per_mmbtu))
    outlet = outlet_share(plant.max_nox_lb_per_mmbtu, nox.inlet_lb_per_mmbtu)
    floors = (100 * (1 - outlet / band.inlet_nox) for band in loads.bands if band.ammonia)
    return max(plant.min_removal_pct, target_pct(plant.max_30day_nox_lb_per_mmbtu), *floors)
