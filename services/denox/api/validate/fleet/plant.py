"""Check one plant and its slots."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from denox.api.cache import Cache
from denox.api.convert.nox import level_count
from denox.api.fields.tables import MAX_RP, PLANTS
from denox.api.layers import fresh_m3_per_h
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.fleet.loads import check_loads
from denox.api.validate.fleet.measurements import check_readings, check_samples
from denox.api.validate.fleet.nox import check_nox
from denox.api.validate.fleet.outages import check_outages, check_tail
from denox.api.validate.fleet.periods import check_periods, is_per_mmbtu
from denox.api.validate.fleet.stock import check_stock
from denox.api.validate.wording import number, quoted, unknown_catalyst
from denox.v1.fleet_pb2 import Catalyst, Plant, Settings, Slot

_LEAST_DESIGN_RP = 0.001


@dataclass
class FleetContext:
    """What a plant is checked against. Parts of the fleet that were invalid are left out."""

    settings: Settings
    key: bytes  # a digest of the settings, catalysts and periods, for the cache of valid plants
    has_loads: bool  # whether the fleet has load bands
    horizon: range = range(0)  # the ordinals of its days
    with_tail: range = range(0)
    curves: set[str] = field(default_factory=set)
    # The stations that have a period with a limit in lb/MMBtu, and "" if the whole fleet has one.
    stations_per_mmbtu: set[str] = field(default_factory=set)
    plants: set[str] = field(default_factory=set)  # the names of the plants checked so far
    catalysts: set[str] = field(default_factory=set)
    valid_catalysts: list[Catalyst] = field(default_factory=list)
    least_life_pct: float = math.inf
    shortest_lived: str = ""  # the catalyst that has least_life_pct


class PlantSizes(NamedTuple):
    """How many outages, slots, catalysts and pairs of setpoints a plant's schedules can index."""

    outages: int
    slots: int
    catalysts: int
    setpoints: int
    in_tail: int = 0  # how many of the outages


# Plants that passed _check_fields. A solve sends each plant many times, and checks it only once.
CACHE = Cache[PlantSizes]()


def check_plant(found: ProblemList, path: Path, plant: Plant, context: FleetContext) -> PlantSizes:
    # The name and the curve depend on parts of the fleet that the cache key leaves out.
    found.name(path, "plant", plant.plant, context.plants)
    if plant.curve and plant.curve not in context.curves:
        known = ", ".join(map(quoted, sorted(context.curves)[:8]))
        found.add(path, "curve", f"{quoted(plant.curve)} is not one of the curves: {known}.")
    key, before = context.key + plant.SerializeToString(), len(found.problems)
    if not (sizes := CACHE.get(key)):
        sizes = _check_fields(found, path, plant, context)
        if len(found.problems) == before:
            CACHE.put(key, sizes)
    return sizes


def _check_fields(
    found: ProblemList, path: Path, plant: Plant, context: FleetContext
) -> PlantSizes:
    before = len(found.problems)
    found.numbers(path, plant, ranges.PLANT)
    invalid = {problem.field.rpartition(".")[2] for problem in found.problems[before:]}
    in_periods = not context.stations_per_mmbtu.isdisjoint(("", plant.station))
    if plant.periods:
        check_periods(found, path, plant, context.with_tail)
        in_periods |= any(map(is_per_mmbtu, plant.periods))
    has_loads = context.has_loads or bool(plant.loads)
    check_nox(
        found, path, plant, context.settings, invalid, in_periods=in_periods, has_loads=has_loads
    )
    if plant.readings:
        check_readings(found, path, plant)
    if plant.loads:
        check_loads(found, path, plant)
    if plant.station:
        found.name(path, "station", plant.station, set())
    if plant.module:
        found.name(path, "module", plant.module, set())
    if plant.stock:
        check_stock(found, path, plant)
    _check_design_point(found, path, plant, invalid)
    quotes_are_valid = not plant.quotes or _check_quotes(found, path, plant, context)
    horizon = _horizon_of(found, path, plant, context.horizon)
    slots = len(plant.slots)
    if not slots:
        found.add(path, "slots", f"Plant {quoted(plant.plant)} has no slots for layers. List each.")
    if not found.count(path, "slots", slots, ranges.MAX_SLOTS, "slots"):
        return PlantSizes(0, 0, 0, 0)
    layers: set[int] = set()
    full_m3_per_h = 0.0
    for index, slot in enumerate(plant.slots):
        if _check_slot(found, (*path, "slots", index), slot, layers, context):
            kinds = context.valid_catalysts if quotes_are_valid else ()
            each = (fresh_m3_per_h(plant, slot, kind) for kind in kinds)
            full_m3_per_h += max(each, default=0.0)
    if "flue_gas_nm3_per_h" not in invalid:
        factor = 1.0 if "rp_factor" in invalid else PLANTS["rp_factor"].value_in(plant)
        _check_rp(found, path, plant, factor * full_m3_per_h)
    outages = check_outages(found, path, plant, horizon, layers, context.catalysts)
    can_list = (
        context.settings.lookahead_years and context.with_tail and len(found.problems) == before
    )
    in_tail = check_tail(found, path, plant, context.settings) if can_list else 0
    setpoints = level_count(context.settings) ** 2
    return PlantSizes(outages + in_tail, slots, len(context.catalysts), setpoints, in_tail)


def _check_design_point(found: ProblemList, path: Path, plant: Plant, invalid: set[str]) -> None:
    if invalid & {"design_removal_pct", "design_rp", "min_rp"}:
        return
    if plant.design_removal_pct and not (plant.design_rp or plant.min_rp >= _LEAST_DESIGN_RP):
        why = "The vendor promises this removal at some reactor potential. Give that in min_rp."
        found.add(path, "design_removal_pct", why)
    elif plant.design_rp and not plant.HasField("design_removal_pct"):
        found.add(path, "design_rp", "It needs design_removal_pct, the removal promised there.")


def _check_quotes(found: ProblemList, path: Path, plant: Plant, context: FleetContext) -> bool:
    before, names = len(found.problems), set[str]()
    for here, quote in found.each(path, plant, "quotes", ranges.MAX_CATALYSTS):
        found.name(here, "catalyst", quote.catalyst, names)
        if quote.catalyst and quote.catalyst not in context.catalysts:
            found.add(here, "catalyst", unknown_catalyst(quote.catalyst, context.catalysts))
        found.numbers(here, quote, ranges.QUOTE)
    return len(found.problems) == before


def _horizon_of(found: ProblemList, path: Path, plant: Plant, horizon: range) -> range:
    """Check the retirement date. Return the plant's horizon, or an empty range if invalid."""
    if not plant.retirement_date:
        return horizon
    day = found.day(path, "retirement_date", plant.retirement_date)
    if horizon and 0 < day <= horizon.start:
        complaint = f"{plant.retirement_date} is not after the horizon's start."
        found.add(path, "retirement_date", f"{complaint} Take the plant out of the fleet.")
    return range(horizon.start, min(horizon.stop, day))


def _check_rp(found: ProblemList, path: Path, plant: Plant, full_m3_per_h: float) -> None:
    """Check the reactor potential with a fresh layer of the most active catalyst in each slot."""
    rp = full_m3_per_h / plant.flue_gas_nm3_per_h
    if rp > MAX_RP:
        flow = number(plant.flue_gas_nm3_per_h)
        why = f"At {flow} a full reactor has a potential of {rp:,.1f}, above the limit of {MAX_RP}."
        fix = "Check the units of this flow and of the layers."
        found.add(path, "flue_gas_nm3_per_h", f"{why} {fix}")


def _check_slot(
    found: ProblemList, path: Path, slot: Slot, layers: set[int], context: FleetContext
) -> bool:
    """Check a slot. Return whether its numbers are valid."""
    layer = slot.layer
    if not layer:
        found.add(path, "layer", "A layer number is required, from 1.")
    elif layer in layers:
        found.add(path, "layer", f"Layer {layer} is listed twice for this plant. Renumber one.")
    layers.add(layer)
    _check_contents(found, path, slot, context)
    if slot.samples:
        check_samples(found, path, slot, context.catalysts)
    if not found.numbers(path, slot, ranges.SLOT):
        return False
    life_hours = slot.decay_hours * context.least_life_pct / 100
    if life_hours < ranges.MIN_LIFE_HOURS:
        found.add(
            path,
            "decay_hours",
            f"{number(slot.decay_hours)} gives catalyst {quoted(context.shortest_lived)} a life "
            f"of {life_hours:.6g} hours, below the least allowed, {ranges.MIN_LIFE_HOURS}.",
        )
    return True


def _check_contents(found: ProblemList, path: Path, slot: Slot, context: FleetContext) -> None:
    """Check that a filled slot has a known catalyst and an age, and an empty one has no age."""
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
