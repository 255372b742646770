"""The pool of a fleet's outages, numbered as in the Timeline message."""

import copy
import math
from collections.abc import Sequence

from denox.api.convert.fleets import horizon_end, outages_in_horizon
from denox.api.convert.plants import read_plants
from denox.api.convert.tail import close_calendar, outages_in_tail
from denox.api.fields.tables import MAX_OUTAGES, SETTINGS
from denox.model.planning.timelines import OutagePool, Timeline
from denox.v1 import fleet_pb2


def is_pooled(fleet: fleet_pb2.Fleet) -> bool:
    return fleet.settings.outage_rule == fleet_pb2.OUTAGE_RULE_POOLED


def window_days(settings: fleet_pb2.Settings) -> tuple[int, int]:
    least, most = SETTINGS["window_min_days"], SETTINGS["window_max_days"]
    return least.value_in(settings), most.value_in(settings)


def pooled_outages(fleet: fleet_pb2.Fleet) -> list[tuple[int, fleet_pb2.Outage]]:
    """Each outage of the pool, with the index of the plant that it comes from."""
    listed = [
        (index, outage)
        for index, plant in enumerate(fleet.plants)
        for outage in outages_in_horizon(plant, fleet.settings)
    ]
    return sorted(listed, key=lambda entry: entry[1].start_date)


def own_timelines(fleet: fleet_pb2.Fleet) -> tuple[Timeline, ...]:
    own: list[list[int]] = [[] for _ in fleet.plants]
    for number, (plant, _) in enumerate(pooled_outages(fleet)):
        own[plant].append(number)
    return tuple(map(tuple, own))


def read_pool(fleet: fleet_pb2.Fleet) -> OutagePool:
    own, plants = own_timelines(fleet), read_plants(fleet)
    tail_days = tuple(min((o.first_day for o in p.tail_outages), default=math.inf) for p in plants)
    numbered = {
        number: outage
        for timeline, plant in zip(own, plants, strict=True)
        for number, outage in zip(timeline, plant.outages, strict=False)  # the tail is not pooled
    }
    outages = tuple(numbered[number] for number in range(len(numbered)))
    settings = fleet.settings
    ends = (horizon_end(plant, settings) for plant in fleet.plants)
    retiring = frozenset(at for at, end in enumerate(ends) if end < settings.horizon_end)
    return OutagePool(outages, own, window_days(settings), retiring, tail_days)


def on_timeline(
    plant: fleet_pb2.Plant,
    timeline: Timeline,
    pool: Sequence[tuple[int, fleet_pb2.Outage]],
    settings: fleet_pb2.Settings,
) -> fleet_pb2.Plant:
    """A copy of the plant that stops in these outages of the pool, with no work in them.

    They come first in its list. Its own outages in the tail follow. Without a tail it keeps those
    outside the horizon, as an applied plan does, because they say when it can next do work.
    """
    moved = copy.deepcopy(plant)
    moved.ClearField("outages")
    for number in timeline:
        _, outage = pool[number]
        moved.outages.add(
            start_date=outage.start_date, end_date=outage.end_date, locked=outage.locked
        )
    moved.outages.extend(outages_in_tail(plant, settings))
    close_calendar(moved, settings)
    if not settings.lookahead_years:
        outside = _outside(plant, moved.outages, settings)
        moved.outages.extend(outside[: max(0, MAX_OUTAGES - len(timeline))])
    return moved


def _outside(
    plant: fleet_pb2.Plant, taken: Sequence[fleet_pb2.Outage], settings: fleet_pb2.Settings
) -> list[fleet_pb2.Outage]:
    """The plant's outages before and after the horizon, less the days that it has taken."""
    first = min([settings.horizon_start, *(outage.start_date for outage in taken[:1])])
    last = max([settings.horizon_end, *(outage.end_date for outage in taken[-1:])])
    rests = []
    for outage in plant.outages:
        start, end = outage.start_date, outage.end_date
        if end <= settings.horizon_start:
            end = min(end, first)
        elif start >= settings.horizon_end:
            start = max(start, last)
        else:
            continue
        if start < end:
            rests.append(fleet_pb2.Outage(start_date=start, end_date=end, assumed=outage.assumed))
    return rests
