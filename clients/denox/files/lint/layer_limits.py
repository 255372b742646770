"""Warn of limits on a reactor's layers that lack their figures, or are broken from the start."""

import math
from collections.abc import Iterator

from denox.api.fields import tables
from denox.api.fields.field import rounded
from denox.api.layers import fresh_m3_per_h
from denox.files.dates import days_between
from denox.files.lint.permits import periods_of
from denox.files.lint.typical_ranges import Warnings
from denox.v1.fleet_pb2 import Catalyst, Fleet, Plant, Slot

# Each limit in plants.csv, with the column of catalysts.csv that it is computed from.
PROPERTIES = {
    "max_so2_conversion_pct": "so2_conversion_pct",
    "max_pressure_drop_pa": "pressure_drop_pa",
    "min_hg_oxidation_pct": "hg_potential",
}
_FIGURES = {
    "max_so2_conversion_pct": "convert {} % of the SO2",
    "max_pressure_drop_pa": "have a pressure drop of {} Pa",
    "min_hg_oxidation_pct": "oxidise {} % of the mercury",
    "min_rp": "have a reactor potential of {}",
}


def catalysts_without_property(fleet: Fleet) -> Warnings:
    """Warn of a blank that counts as 0, where other catalysts give a figure that is limited."""
    for limit, column in PROPERTIES.items():
        if _is_given(column, fleet) and any(getattr(plant, limit) for plant in fleet.plants):
            for index, catalyst in enumerate(fleet.catalysts):
                if all(field.name != column for field, _ in catalyst.ListFields()):
                    why = f"Other catalysts give this figure, and a blank counts as 0 in {limit}."
                    yield f"fleet.catalysts[{index}].{column}", f"{why} Give it, or write 0."


def limits_without_property(plant: Plant, fleet: Fleet) -> Warnings:
    for limit, column in PROPERTIES.items():
        if getattr(plant, limit) and fleet.catalysts and not _is_given(column, fleet):
            effect = "no plan can hold it" if limit.startswith("min_") else "it plays no part"
            yield limit, f"No catalyst gives {column}, so {effect}. Add it to the catalysts."


def broken_from_the_start(plant: Plant, fleet: Fleet) -> Warnings:
    limits = {name: limit for name in _FIGURES if (limit := getattr(plant, name)) > 0}
    if not limits or _may_start_idle(plant, fleet):
        return
    try:
        figures = _figures_at_start(plant, fleet)
    except (ArithmeticError, KeyError, ValueError):  # the services refuse such a fleet
        return
    for name, limit in limits.items():
        if name in PROPERTIES and not _is_given(PROPERTIES[name], fleet):
            continue
        miss = limit - figures[name] if name.startswith("min_") else figures[name] - limit
        if miss > 1e-9 * limit:
            figure = _FIGURES[name].format(rounded(figures[name]))
            why = f"When the horizon starts the layers {figure}, so no plan can hold"
            yield name, f"{why} {rounded(limit)}. Check it, and the layers' figures."


def _is_given(column: str, fleet: Fleet) -> bool:
    return any(getattr(catalyst, column) for catalyst in fleet.catalysts)


def _may_start_idle(plant: Plant, fleet: Fleet) -> bool:
    """Say whether work may come before the plant's first operating hour."""
    start = fleet.settings.horizon_start
    return any(o.start_date <= start < o.end_date for o in plant.outages) or any(
        p.HasField("operating_pct") and not p.operating_pct for p in periods_of(plant, fleet)
    )


def _figures_at_start(plant: Plant, fleet: Fleet) -> dict[str, float]:
    so2 = drop = hg = rp = 0.0
    for slot, kind, hours in _layers(plant, fleet):
        blockage = -math.log(1 - slot.blockage_pct_per_1000h / 100) / 1000
        left = math.exp(-(100 / (slot.decay_hours * kind.life_pct) + blockage) * hours)
        so2 += kind.so2_conversion_pct
        drop += kind.pressure_drop_pa * math.exp(blockage * hours)
        hg += kind.hg_potential * left
        rp += fresh_m3_per_h(plant, slot, kind) * left
    rp *= tables.PLANTS["rp_factor"].value_in(plant) / plant.flue_gas_nm3_per_h
    return dict(zip(_FIGURES, (so2, drop, -100 * math.expm1(-hg), rp), strict=True))


def _layers(plant: Plant, fleet: Fleet) -> Iterator[tuple[Slot, Catalyst, float]]:
    """Yield each filled slot, with its catalyst and its operating hours so far."""
    kinds = {catalyst.catalyst: catalyst for catalyst in fleet.catalysts}
    hours_a_day = 24 * tables.PLANTS["operating_pct"].value_in(plant) / 100
    for slot in plant.slots:
        if slot.catalyst:
            by_date = hours_a_day * days_between(slot.installed, fleet.settings.horizon_start)
            yield (
                slot,
                kinds[slot.catalyst],
                slot.age_hours if slot.HasField("age_hours") else by_date,
            )
