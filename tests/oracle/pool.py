"""Pooled outages. A timeline is a tuple of numbers in the pool, as in the Timeline message."""

from datetime import date
from itertools import product

from denox.v1 import fleet_pb2 as pb
from tests.oracle.scoring import score_plant
from tests.oracle.tail import tail_outages, with_outages


def pool_of(fleet):
    """Each outage that touches the horizon, after the index of its own plant."""
    start, ends = fleet.settings.horizon_start, [_end(fleet, plant) for plant in fleet.plants]
    listed = [(at, outage) for at, plant in enumerate(fleet.plants) for outage in plant.outages]
    touching = [(at, o) for at, o in listed if start < o.end_date and o.start_date < ends[at]]
    return sorted(touching, key=lambda entry: (entry[1].start_date, entry[0]))


def _end(fleet, plant):
    return min(fleet.settings.horizon_end, plant.retirement_date or "9999")


def own_timeline(fleet, plant_index):
    return tuple(number for number, (at, _) in enumerate(pool_of(fleet)) if at == plant_index)


def sequences(fleet, plant_index):
    """The set of a plant's timelines by the rule of the window alone, with its own."""
    settings, outages = fleet.settings, [outage for _, outage in pool_of(fleet)]
    least = settings.window_min_days if settings.HasField("window_min_days") else 270
    most = settings.window_max_days if settings.HasField("window_max_days") else 450
    lasts = {n for at in range(len(fleet.plants)) for n in own_timeline(fleet, at)[-1:]}
    retiring = [at for at, p in enumerate(fleet.plants) if _end(fleet, p) < settings.horizon_end]
    kept = {number for at in retiring for number in own_timeline(fleet, at)}
    for first in tail_outages(settings, fleet.plants[plant_index])[:1]:
        kept |= {n for n, outage in enumerate(outages) if outage.end_date > first.start_date}

    def endings(begun):
        if begun[-1] in lasts:
            yield begun
            return
        ended = date.fromisoformat(outages[begun[-1]].end_date)
        for number, outage in enumerate(outages):
            gap = (date.fromisoformat(outage.start_date) - ended).days
            if least <= gap <= most and number not in kept:
                yield from endings((*begun, number))

    own = own_timeline(fleet, plant_index)
    return {own, *(endings(own[:1]) if own and plant_index not in retiring else ())}


def timelines(fleet, plant_index):
    """Those sequences that keep to the locks, and take no outage that another plant must have."""
    pool, held = pool_of(fleet), set()
    for at in range(len(fleet.plants)):
        own = own_timeline(fleet, at)
        held |= {*own[:1], *(number for number in own if pool[number][1].locked)}
    mine = held & set(own_timeline(fleet, plant_index))
    return {timeline for timeline in sequences(fleet, plant_index) if held & set(timeline) == mine}


def assignments(fleet):
    """Every way to give each plant a timeline, with no outage shared and no lock broken."""
    locks = [(at, number) for number, (at, outage) in enumerate(pool_of(fleet)) if outage.locked]
    for chosen in product(*(sorted(sequences(fleet, at)) for at in range(len(fleet.plants)))):
        used = [number for timeline in chosen for number in timeline]
        if len(used) == len(set(used)) and all(number in chosen[at] for at, number in locks):
            yield chosen


def on_timeline(fleet, plant_index, timeline):
    """A copy of the fleet in which this plant stops in these outages, with only locked work.

    Its tail's outages stay its own.
    """
    moved, pool, plant = pb.Fleet(), pool_of(fleet), fleet.plants[plant_index]
    moved.CopyFrom(fleet)
    outages = [*(pool[number][1] for number in timeline), *tail_outages(fleet.settings, plant)]
    moved.plants[plant_index].CopyFrom(with_outages(fleet.settings, plant, outages))
    for outage in moved.plants[plant_index].outages:
        if not outage.locked:
            outage.ClearField("work")
    return moved


def least_generation_mwh(fleet):
    """The fleet's limit, or its default under pooled outages; None without either."""
    if fleet.settings.HasField("min_generation_mwh"):
        return fleet.settings.min_generation_mwh
    if fleet.settings.outage_rule == pb.OUTAGE_RULE_POOLED:
        return sum(score_plant(fleet, plant).generation_mwh for plant in fleet.plants)
    return None
