"""Checks of one plant and its slots."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from denox.api.cache import Memo
from denox.api.convert.nox import level_count
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.fleet.nox import check_nox
from denox.api.validate.fleet.outages import check_outages
from denox.api.validate.fleet.periods import check_periods
from denox.api.validate.wording import number, quoted, unknown_catalyst
from denox.v1.fleet_pb2 import Plant, Settings, Slot


@dataclass
class Context:
    """What a plant is checked against. Whatever was itself at fault is left out."""

    settings: Settings
    key: bytes  # stands for all of the rest but the names of plants and curves
    horizon: range = range(0)  # the ordinals of its days
    curves: set[str] = field(default_factory=set)
    periods_per_mmbtu: bool = False
    plants: set[str] = field(default_factory=set)
    catalysts: set[str] = field(default_factory=set)
    most_activity_pct: float = 0.0
    least_life_pct: float = math.inf
    shortest_lived: str = ""


class Shape(NamedTuple):
    """How many of each a schedule can refer to."""

    outages: int
    slots: int
    catalysts: int
    setpoints: int


CACHE = Memo[Shape]()


def check_plant(found: ProblemList, path: Path, plant: Plant, context: Context) -> Shape:
    found.name(path, "plant", plant.plant, context.plants)
    if plant.curve and plant.curve not in context.curves:
        known = ", ".join(map(quoted, sorted(context.curves)[:8]))
        found.add(path, "curve", f"{quoted(plant.curve)} is not one of the curves: {known}.")
    key, before = context.key + plant.SerializeToString(), len(found.problems)
    if not (shape := CACHE.get(key)):
        shape = _check_alone(found, path, plant, context)
        if len(found.problems) == before:
            CACHE.put(key, shape)
    return shape


def _check_alone(found: ProblemList, path: Path, plant: Plant, context: Context) -> Shape:
    before = len(found.problems)
    found.numbers(path, plant, ranges.PLANT)
    faulty = {problem.field.rpartition(".")[2] for problem in found.problems[before:]}
    in_periods = context.periods_per_mmbtu
    if plant.periods:
        check_periods(found, path, plant.periods, context.horizon)
        in_periods |= any(period.max_nox_lb_per_mmbtu for period in plant.periods)
    check_nox(found, path, plant, context.settings, faulty, in_periods)
    if plant.readings:
        _check_readings(found, path, plant)
    horizon = _horizon_of(found, path, plant, context.horizon)
    slots = len(plant.slots)
    if not slots:
        found.add(path, "slots", f"Plant {quoted(plant.plant)} has no slots for layers. List each.")
    if not found.count(path, "slots", slots, ranges.MAX_SLOTS, "slots"):
        return Shape(0, 0, 0, 0)
    layers: set[int] = set()
    full_m3_per_h = 0.0
    for index, slot in enumerate(plant.slots):
        full_m3_per_h += _check_slot(found, (*path, "slots", index), slot, layers, context)
    if "flue_gas_nm3_per_h" not in faulty:
        factor = 1.0 if "rp_factor" in faulty else plant.rp_factor or 1.0
        _check_rp(found, path, plant, factor * full_m3_per_h * context.most_activity_pct / 100)
    outages = check_outages(found, path, plant, horizon, layers, context.catalysts)
    return Shape(outages, slots, len(context.catalysts), level_count(context.settings) ** 2)


def _horizon_of(found: ProblemList, path: Path, plant: Plant, horizon: range) -> range:
    """The plant's own; empty if it is at fault."""
    if not plant.retirement_date:
        return horizon
    day = found.day(path, "retirement_date", plant.retirement_date)
    if horizon and 0 < day <= horizon.start:
        complaint = f"{plant.retirement_date} is not after the horizon's start."
        found.add(path, "retirement_date", f"{complaint} Take the plant out of the fleet.")
    return range(horizon.start, min(horizon.stop, day))


def _check_readings(found: ProblemList, path: Path, plant: Plant) -> None:
    if found.count(path, "readings", len(plant.readings), ranges.MAX_MEASUREMENTS, "readings"):
        for index, reading in enumerate(plant.readings):
            found.day((*path, "readings", index), "date", reading.date)
            found.numbers((*path, "readings", index), reading, ranges.READING)


def _check_samples(found: ProblemList, path: Path, slot: Slot) -> None:
    if not slot.catalyst:
        found.add(path, "samples", f"Slot {slot.layer} is empty, so it can have no samples.")
    elif found.count(path, "samples", len(slot.samples), ranges.MAX_MEASUREMENTS, "samples"):
        for index, sample in enumerate(slot.samples):
            found.numbers((*path, "samples", index), sample, ranges.SAMPLE)


def _check_rp(found: ProblemList, path: Path, plant: Plant, full_m3_per_h: float) -> None:
    rp = full_m3_per_h / plant.flue_gas_nm3_per_h
    if rp > ranges.MAX_RP:
        found.add(
            path,
            "flue_gas_nm3_per_h",
            f"At {number(plant.flue_gas_nm3_per_h)} a full reactor has a potential of {rp:,.1f}, "
            f"above the limit of {ranges.MAX_RP}. Check the units of this flow and of the layers.",
        )


def _check_slot(
    found: ProblemList, path: Path, slot: Slot, layers: set[int], context: Context
) -> float:
    """Returns K0 times the surface of a layer in it, or 0 if those are at fault."""
    layer = slot.layer
    if not layer:
        found.add(path, "layer", "A layer number is required, from 1.")
    elif layer in layers:
        found.add(path, "layer", f"Layer {layer} is listed twice for this plant. Renumber one.")
    layers.add(layer)
    _check_contents(found, path, slot, context)
    if slot.samples:
        _check_samples(found, path, slot)
    if not found.numbers(path, slot, ranges.SLOT):
        return 0.0
    life_hours = slot.decay_hours * context.least_life_pct / 100
    if life_hours < ranges.MIN_LIFE_HOURS:
        found.add(
            path,
            "decay_hours",
            f"{number(slot.decay_hours)} gives catalyst {quoted(context.shortest_lived)} a life "
            f"of {life_hours:.6g} hours, below the least allowed, {ranges.MIN_LIFE_HOURS}.",
        )
    return slot.k0_m_per_h * slot.volume_m3 * slot.area_m2_per_m3


def _check_contents(found: ProblemList, path: Path, slot: Slot, context: Context) -> None:
    catalyst, installed = slot.catalyst, slot.installed
    if not catalyst:
        if installed or slot.HasField("age_hours"):
            given = "installed" if installed else "age_hours"
            found.add(path, given, "An empty slot has no age. Name its catalyst, or clear this.")
        return
    if catalyst not in context.catalysts:
        found.add(path, "catalyst", unknown_catalyst(catalyst, context.catalysts))
    if installed:
        if found.day(path, "installed", installed) > context.horizon.start and context.horizon:
            advice = "Later work belongs in an outage."
            found.add(path, "installed", f"{installed} is after the horizon's start. {advice}")
    elif not slot.HasField("age_hours"):
        found.add(path, "installed", "A filled slot needs either installed or age_hours.")
