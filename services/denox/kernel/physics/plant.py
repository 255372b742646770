"""Lays out a plant for the kernel, with its prices from the table of cost terms."""

from ctypes import c_double, pointer
from functools import lru_cache
from itertools import chain, product, starmap
from typing import Any
from weakref import WeakKeyDictionary

from denox.kernel import bindings as c
from denox.kernel.structs import array
from denox.model import costs, periods
from denox.model.calendar import Work
from denox.model.plant import Plant

_PACKED: WeakKeyDictionary[Plant, Any] = WeakKeyDictionary()


def pack_plant(plant: Plant) -> Any:
    """Return a pointer to the kernel's Plant. Nothing writes to it, so threads may share it."""
    if not (packed := _PACKED.get(plant)):
        packed = _PACKED[plant] = pointer(_struct(plant))
    return packed


def _struct(plant: Plant) -> c.Plant:
    slots, own = plant.slots, periods.limited(plant.own_periods)
    resources = [
        c.PeriodResource.of(each.period, kind=each.kind, limit=each.limit)
        for each in own + periods.limited(plant.fleet_periods)
    ]
    segments = [c.Segment.of(each, rates=_rates(plant, each)) for each in plant.segments]
    return c.Plant.of(
        plant,
        plant.settings,
        slots,
        slot_count=len(slots),
        catalyst_count=len(plant.catalysts.names),
        segment_count=len(segments),
        cost_columns=1 + len(costs.COST_TERMS),
        rp=array(c_double, [*chain(*slots.rp_rows)]),
        rate=array(c_double, [*chain(*slots.rate_rows)]),
        age_hours=array(c_double, slots.ages),
        work_usd=array(c_double, _work_usd(plant)),
        work_days=array(c_double, plant.catalysts.work_days),
        segments=array(c.Segment, segments),
        resources=array(c.PeriodResource, resources),
        own_resource_count=len(own),
        resource_count=len(resources),
    )


def _rates(plant: Plant, segment: periods.Segment) -> Any:
    """The rates of the whole cost, and then those of each term."""
    return _pack_rates(costs.total_rates(plant, segment), *costs.rates_by_term(plant, segment))


@lru_cache(maxsize=256)  # most of a plant's segments have the same rates
def _pack_rates(*columns: costs.Rates) -> Any:
    """A quantity that the kernel does not compute is an error here, so it cannot go unpriced."""
    return array(c.Rates, [c.Rates(**rates._asdict()) for rates in columns])


def _work_usd(plant: Plant) -> list[float]:
    """The whole cost of each possible layer action, and then its cost in each term."""
    actions = _every_action(len(plant.slots), len(plant.catalysts.names))
    by_term = [
        [term.work(plant, action) for action in actions] if term.work else [0.0] * len(actions)
        for term in costs.COST_TERMS
    ]
    return [*map(sum, zip(*by_term, strict=True)), *chain(*by_term)]


@lru_cache
def _every_action(slots: int, catalysts: int) -> list[Work]:
    return [*starmap(Work, product(range(slots), range(catalysts), (False, True)))]
