"""Lays out a plant for the kernel, with its prices from the table of cost terms."""

from collections.abc import Iterator
from ctypes import POINTER, c_double, c_int64, pointer
from functools import lru_cache
from itertools import chain, product
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from denox.kernel import bindings as c
from denox.kernel.physics.curves import pack_mode
from denox.kernel.structs import array
from denox.model import costs, periods
from denox.model.limits import LAYER_LIMITS
from denox.model.limits.plant import layer_level
from denox.model.loads import Loads
from denox.model.plant import Family, Plant, Setpoints
from denox.model.properties import RP
from denox.model.units import LB_PER_TON


class _Packed(NamedTuple):
    plant: Any
    modes: list[tuple[bool, Loads]]  # what sets each of its modes apart: the season, and the loads


_PACKED: WeakKeyDictionary[Family, _Packed] = WeakKeyDictionary()


def pack_plant(plant: Plant) -> Any:
    """Return a pointer to the kernel's Plant. Nothing writes to it, so threads may share it."""
    return _packed(plant).plant


def pack_setpoints(plant: Plant, setpoints: Setpoints) -> c.Setpoints:
    modes = (plant.mode(setpoints[in_season], loads) for in_season, loads in _packed(plant).modes)
    return c.Setpoints(modes=array(POINTER(c.Mode), [*map(pack_mode, modes)]))


def _packed(plant: Plant) -> _Packed:
    if not (packed := _PACKED.get(plant.family)):
        modes: dict[tuple[bool, Loads], int] = {}
        given = (*plant.segments, plant.reserve)
        segments = [
            c.Segment.of(
                each,
                mode=modes.setdefault((each.in_season, each.loads), len(modes)),
                loads=_pack_loads(each.loads),
                rates=_pack_rates(*rates),
            )
            for each, rates in zip(given, costs.rates_by_segment(plant, given), strict=True)
        ]
        packed = _Packed(pointer(_struct(plant, segments, len(modes))), [*modes])
        _PACKED[plant.family] = packed
    return packed


def _struct(plant: Plant, segments: list[c.Segment], mode_count: int) -> c.Plant:
    slots, own = plant.slots, periods.limited(plant.own_periods)
    resources = [_resource(plant, each) for each in own + periods.limited(plant.fleet_periods)]
    layer_limits = [*_layer_limits(plant)]
    return c.Plant.of(
        plant,
        plant.settings,
        slots,
        slot_count=len(slots),
        catalyst_count=len(plant.catalysts.names),
        segment_count=len(plant.segments),
        mode_count=mode_count,
        layer_limit_count=len(layer_limits),
        cost_columns=1 + len(costs.COST_TERMS),
        rp=array(c_double, [*chain(*slots.rp_rows)]),
        rate=array(c_double, [*chain(*slots.rate_rows)]),
        age_hours=array(c_double, slots.ages),
        install_usd=_work_usd(plant, [term.install for term in costs.COST_TERMS], first_kind=1),
        removal_usd=_work_usd(plant, [term.removal for term in costs.COST_TERMS], first_kind=0),
        work_days=array(c_double, plant.catalysts.work_days),
        used_items=array(c_int64, plant.catalysts.used_items),
        turnaround_days=array(c_int64, plant.catalysts.turnaround_days),
        left_items=array(c_int64, _left_items(plant)),
        segments=array(c.Segment, segments),
        layer_limits=array(c.LayerLimit, layer_limits),
        resources=array(c.PeriodResource, resources),
        own_resource_count=len(own),
        resource_count=len(resources),
    )


def _left_items(plant: Plant) -> list[int]:
    fresh = plant.catalysts.left_items
    firsts = (-1 if first is None else fresh[first] for first in plant.slots.first_catalysts)
    return [item for first in firsts for item in (first, *fresh)]


def _resource(plant: Plant, resource: periods.PeriodResource) -> c.PeriodResource:
    period, kind = resource
    lb_per_h = period.limits[kind] * plant.mmbtu_per_h if kind == periods.NOX_RATE else 0.0
    return _pack_resource(resource, lb_per_h / LB_PER_TON)


@lru_cache(maxsize=256)  # the fleet's periods are the same for each plant
def _pack_resource(resource: periods.PeriodResource, tons_per_h: float) -> c.PeriodResource:
    return c.PeriodResource.of(resource, resource.period, allowed_tons_per_h=tons_per_h)


def _layer_limits(plant: Plant) -> Iterator[c.LayerLimit]:
    """The kernel follows RP in any case, and so has `min_rp` among the limits on that."""
    slots = range(len(plant.slots))
    for row in LAYER_LIMITS:
        of = row.threshold.of if row.threshold else RP
        if of is RP or (level := layer_level(plant, of)) is None:
            continue
        factors = [
            of.fresh(plant, *layer) / ((RP.fresh(plant, *layer) or 1.0) if of.decays else 1.0)
            for layer in _every_layer(plant)
        ]
        yield c.LayerLimit(
            limit=getattr(c, row.id),
            decays=of.decays,
            level=level,
            factors=array(c_double, factors),
            growth=array(c_double, [0.0 if of.decays else -of.rate(plant, at, 0) for at in slots]),
        )


@lru_cache(maxsize=256)
def _pack_loads(loads: Loads) -> c.Loads:
    return c.Loads.of(loads)


@lru_cache(maxsize=256)  # most of a plant's segments have the same rates
def _pack_rates(*by_term: costs.Rates) -> Any:
    """The rates of the whole cost, and then those of each term.

    A quantity that the kernel does not compute is an error here, so it cannot go unpriced.
    """
    columns = costs.Rates(*map(sum, zip(*by_term, strict=True))), *by_term
    return array(c.Rates, [c.Rates(**rates._asdict()) for rates in columns])


def _work_usd(plant: Plant, prices: list[Any], first_kind: int) -> Any:
    """The whole price of each kind of layer in each slot, and then its price in each term."""
    layers = _every_layer(plant)
    by_term = [
        [price(plant, slot, kind) if kind >= first_kind else 0.0 for slot, kind in layers]
        if price
        else [0.0] * len(layers)
        for price in prices
    ]
    return array(c_double, [*map(sum, zip(*by_term, strict=True)), *chain(*by_term)])


def _every_layer(plant: Plant) -> list[tuple[int, int]]:
    return [*product(range(len(plant.slots)), range(1 + len(plant.catalysts.names)))]
