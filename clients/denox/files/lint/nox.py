"""Convert a plant's NOx between units, for a fleet that may be invalid.

The services' own conversion, denox.api.convert.nox, assumes a valid fleet and needs the model.
"""

from collections.abc import Sequence

from denox.v1.fleet_pb2 import Load, Period, Plant

LB_PER_NM3_PPM = 1e-6 / 22.414 * 46.0055 / 0.45359237  # lb of NO2 in one Nm3 of gas, for each ppm


def mmbtu_per_h(plant: Plant) -> float:
    return plant.capacity_mw * plant.heat_rate_btu_per_kwh / 1000


def lb_per_h_by_ppm(plant: Plant) -> float:
    return plant.inlet_nox_ppm * plant.flue_gas_nm3_per_h * LB_PER_NM3_PPM


def inlet_lb_per_h(plant: Plant) -> float:
    by_heat = plant.inlet_nox_lb_per_mmbtu * mmbtu_per_h(plant)
    return plant.inlet_nox_lb_per_h or by_heat or lb_per_h_by_ppm(plant)


def inlet_lb_per_mmbtu(plant: Plant) -> float:
    """Return the inlet rate, or 0 if the heat input is unknown."""
    heat = mmbtu_per_h(plant)
    return inlet_lb_per_h(plant) / heat if heat > 0 else 0.0


def removal_pct(plant: Plant, outlet_lb_per_mmbtu: float) -> float:
    """Return the removal that gives this outlet rate, or 0 if none is needed or it is unknown."""
    inlet = inlet_lb_per_mmbtu(plant)
    return 100 * (1 - outlet_lb_per_mmbtu / inlet) if 0 < outlet_lb_per_mmbtu < inlet else 0.0


def highest_target_pct(plant: Plant) -> float:
    aims = (plant.max_removal_pct, removal_pct(plant, plant.min_nox_lb_per_mmbtu))
    return min((aim for aim in aims if aim > 0), default=100.0)


def lowest_rate(plant: Plant, bands: Sequence[Load]) -> float:
    """Return the lb/MMBtu emitted at the highest target over a set of bands, or 0 if unknown."""
    heat = emitted = 0.0
    for band in bands or [Load(load_pct=100, hours_pct=100)]:
        is_cold = band.HasField("ammonia") and not band.ammonia
        left = 1 if is_cold else 1 - highest_target_pct(plant) / 100
        share = band.hours_pct * (band.flow_pct or band.load_pct)
        heat += share
        emitted += share * (band.inlet_nox_pct or 100) / 100 * left
    return inlet_lb_per_mmbtu(plant) * emitted / heat if heat > 0 else 0.0


def floor_out_of_reach(plant: Plant, limits: Plant | Period) -> tuple[str, float, float] | None:
    """Find a floor in `limits` that is above the plant's highest removal target.

    Return the floor's column, the floor and that target, both in percent.
    """
    most = highest_target_pct(plant)
    for column, floor in (
        ("min_removal_pct", limits.min_removal_pct),
        ("max_nox_lb_per_mmbtu", removal_pct(plant, limits.max_nox_lb_per_mmbtu)),
    ):
        if 100 > floor > most * (1 + 1e-9):
            return column, floor, most
    return None
