"""Warn of a plant's NOx limits that do not say what its permit probably does."""

from collections import Counter
from collections.abc import Iterator

from denox.api.fields.field import rounded
from denox.files.errors import quoted
from denox.files.lint.nox import floor_out_of_reach, inlet_lb_per_mmbtu, lowest_rate
from denox.files.lint.spelling import is_misspelt
from denox.files.lint.typical_ranges import Warnings
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Fleet, Period, Plant

ROLLING = "max_30day_nox_lb_per_mmbtu"
OUTLETS = ("max_nox_lb_per_mmbtu", ROLLING, "max_avg_nox_lb_per_mmbtu", "min_nox_lb_per_mmbtu")
NOX_FLOORS = ("min_removal_pct", "max_nox_lb_per_mmbtu", ROLLING)
FLOORS = (*NOX_FLOORS, "min_rp")


def periods_of(plant: Plant, fleet: Fleet) -> Iterator[Period]:
    """Yield the periods that hold for the plant: its own, its station's and the fleet's."""
    yield from plant.periods
    yield from (period for period in fleet.periods if period.station in ("", plant.station))


def _has_floor(plant: Plant, fleet: Fleet) -> bool:
    in_periods = (p.min_removal_pct or p.max_nox_lb_per_mmbtu for p in periods_of(plant, fleet))
    return any(getattr(plant, column) for column in FLOORS) or any(in_periods)


def no_floor(plant: Plant, fleet: Fleet) -> Warnings:
    """Warn of a plant whose removal may fall to nothing, as long as any averages hold."""
    if _has_floor(plant, fleet):
        return
    if plant.max_avg_nox_lb_per_mmbtu:
        yield (
            "max_avg_nox_lb_per_mmbtu",
            "This is an average over the whole horizon, and the plant has no floor, so a plan may "
            f"emit far more for years. Write a 30-day permit in {ROLLING}, and a yearly one as a "
            "yearly row of periods.csv.",
        )
    else:
        yield (
            "min_removal_pct",
            "The plant has no floor, so a plan may let its removal fall to any level. Give one "
            f"here, or in {ROLLING} for a 30-day permit, max_nox_lb_per_mmbtu or min_rp.",
        )


def no_low_target(plant: Plant, fleet: Fleet) -> Warnings:
    """Warn of a plant that aims for no removal, unless `no_floor` has warned of it."""
    if plant.HasField("min_avg_removal_pct") or fleet.settings.policy == POLICY_FIXED_SLIP:
        return
    limits = (getattr(plant, column) for column in (*NOX_FLOORS, "max_avg_nox_lb_per_mmbtu"))
    if not any(limits) and _has_floor(plant, fleet):
        yield (
            "min_avg_removal_pct",
            "The plant's row has no limit on NOx, so its setpoint low injects no ammonia, and a "
            "solve spreads its levels from 0 % removal. Give its usual target here or in "
            "max_avg_nox_lb_per_mmbtu, or write 0.",
        )


def outlet_above_inlet(plant: Plant, _: Fleet) -> Warnings:
    inlet = inlet_lb_per_mmbtu(plant)
    for column in OUTLETS:
        if (outlet := getattr(plant, column)) >= inlet > 0:
            why = f"{rounded(outlet)} is not below the inlet's {rounded(inlet)} lb/MMBtu"
            yield column, f"{why}, so it asks for no removal. Is it in lb/MWh?"


def floor_above_target(plant: Plant, _: Fleet) -> Warnings:
    if found := floor_out_of_reach(plant, plant):
        column, floor, most = found
        if (floor, most) == (plant.min_removal_pct, plant.max_removal_pct):
            why = f"{rounded(floor)} is above max_removal_pct, {rounded(most)}"
        else:
            why = f"It needs {rounded(floor)} % removal, but the plant aims for {rounded(most)} %"
        yield column, f"{why}, so no plan can hold it. Are they swapped?"


def rolling_rate_out_of_reach(plant: Plant, fleet: Fleet) -> Warnings:
    if not (limit := plant.max_30day_nox_lb_per_mmbtu):
        return
    bands = [b for b in plant.loads if not b.period] or [b for b in fleet.loads if not b.period]
    if (lowest := lowest_rate(plant, bands)) > limit * (1 + 1e-9) > 0:
        why = f"At its highest target the plant emits {rounded(lowest)} lb/MMBtu"
        if any(band.HasField("ammonia") and not band.ammonia for band in bands):
            why += ", counting its hours without ammonia"
        yield ROLLING, f"{why}, so no plan can hold {rounded(limit)}."


def unused_design_point(plant: Plant, fleet: Fleet) -> Warnings:
    if plant.design_removal_pct and any(table.curve == plant.curve for table in fleet.curves):
        why = f"It plays no part, as the vendor's table {quoted(plant.curve)} is used as it stands."
        yield "design_removal_pct", f"{why} It scales only a built-in curve."


def station_spellings(fleet: Fleet) -> Warnings:
    """Warn of a plant that seems meant to be at a station that a period names, and is not."""
    named = sorted({period.station for period in fleet.periods if period.station})
    plants_at = Counter(plant.station for plant in fleet.plants)
    for index, plant in enumerate(fleet.plants if named else ()):
        path, station = f"fleet.plants[{index}].station", plant.station
        if not station:
            for meant in [each for each in named if plant.plant.startswith(f"{each} ")][:1]:
                yield path, f"It is blank, so the periods of {quoted(meant)} do not hold here."
        elif station not in named:
            is_alone = plants_at[station] == 1
            for meant in [each for each in named if is_misspelt(station, each, is_alone)][:1]:
                why = f"{quoted(station)} is another station than {quoted(meant)}"
                yield path, f"{why}, whose periods do not hold here."
