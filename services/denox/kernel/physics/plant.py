"""A plant laid out for the kernel."""

import math
from array import array
from collections.abc import Sequence
from ctypes import Array, addressof
from itertools import accumulate, chain
from weakref import WeakKeyDictionary

from denox.kernel import structs
from denox.model import costs, limits
from denox.model.periods import PeriodResource
from denox.model.plant import Plant


class PackedPlant:
    """Nothing writes to it, so threads may share it."""

    def __init__(
        self, plant: Plant, own: Sequence[PeriodResource], fleet: Sequence[PeriodResource]
    ) -> None:
        slots, settings = plant.slots, plant.settings
        parts = (
            [*chain(*slots.rp_rows)],
            [*chain(*slots.rate_rows)],
            slots.ages,
            costs.disposal_usd(plant),
            costs.install_usd(plant),
            plant.catalysts.work_days,
        )
        self._numbers = array("d", [*chain(*parts)])
        first = self._numbers.buffer_info()[0]
        self._segments = structs.array_of(structs.Segment, plant.segments)
        rows = [_row(resource, limits.most(resource.limit)) for resource in own]
        rows += [_row(resource, math.inf) for resource in fleet]
        self._resources = structs.array_of(structs.PeriodResource, rows)
        self.resource_count = len(self._resources)
        self._struct = structs.Plant(
            *(len(slots), len(plant.catalysts.names), slots.filled_bits),
            *accumulate([8 * len(part) for part in parts[:-1]], initial=first),
            *(addressof(self._segments), len(self._segments)),
            *(addressof(self._resources), self.resource_count),
            *(settings.horizon_days, plant.reserve_hours),
            *(plant.floor, plant.min_average, plant.max_cost_usd),
            *(plant.capacity_mw, plant.inlet_tons_per_h, settings.discount_per_day),
            *(costs.reagent_usd_per_hour(plant), costs.fan_usd_per_hour(plant)),
            settings.electricity_usd_per_mwh,
            *(slots.highest_rp, slots.fastest_rate, slots.slowest_rate),
        )
        self.address = addressof(self._struct)

    def room_for_spans(self) -> "Array[structs.Span]":
        """For those of any one run."""
        return (structs.Span * len(self._segments))()


_WITHOUT_RESOURCES: WeakKeyDictionary[Plant, PackedPlant] = WeakKeyDictionary()


def pack(
    plant: Plant, own: Sequence[PeriodResource] = (), fleet: Sequence[PeriodResource] = ()
) -> PackedPlant:
    """The kernel adds up both kinds of resource, and holds the plant to the limits of its own."""
    if own or fleet:
        return PackedPlant(plant, own, fleet)
    if not (packed := _WITHOUT_RESOURCES.get(plant)):
        packed = _WITHOUT_RESOURCES[plant] = PackedPlant(plant, (), ())
    return packed


def _row(resource: PeriodResource, most: float) -> tuple[int, float, float, float]:
    return resource.kind, resource.period.first_day, resource.period.end_day, most
