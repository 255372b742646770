"""One plant's search in the kernel, from its first step of effort to its result."""

import math
from array import array
from collections.abc import Sequence
from ctypes import addressof, c_int64

from denox import kernel
from denox.api.convert.plants import PlantReader
from denox.api.convert.pool import is_pooled, read_pool
from denox.generator.choices import open_setpoints
from denox.generator.pricing.first_bound import first_bound
from denox.generator.pricing.graphs import all_routes
from denox.kernel import structs
from denox.kernel.physics.curves import address_of
from denox.kernel.physics.plant import pack
from denox.model import periods
from denox.model.plant import Plant
from denox.v1.generator_pb2 import FIGURE_CHANGED_OUTAGES, PlantSearch, SearchRequest, SearchResult

_FINISHED, _STOPPED, _OUT_OF_MEMORY = range(3)


class Terms:
    """What the searches of one request share."""

    def __init__(self, request: SearchRequest) -> None:
        self.request, self.prices = request, request.prices
        self.plants = PlantReader(request.fleet)
        self.pool = read_pool(request.fleet) if is_pooled(request.fleet) else None
        self.fleet_resources = periods.limited(self.plants.periods)
        self.share_prices = list(self.prices.period_shares) or [0.0] * len(self.fleet_resources)
        self.outage_prices = list(self.prices.outages)
        self.list_by = sum({1 << figure for figure in request.list_by})
        self.count_changes = bool(
            self.prices.changed_outages or FIGURE_CHANGED_OUTAGES in request.list_by
        )
        self.stop = c_int64(0)  # the kernel ends every search once this is set

    def without_search(self, plant: Plant) -> float:
        return first_bound(plant, self.prices, self.pool)


class Climb:
    """Close it when done. Its attributes keep alive what the kernel points to."""

    def __init__(self, terms: Terms, asked: PlantSearch) -> None:
        self._terms, self._plant = terms, (plant := terms.plants[asked.plant])
        self.last_effort, own = asked.effort, periods.limited(plant.own_periods)
        self._packed = pack(plant, own, terms.fleet_resources)
        self._resource_prices = array("d", [*[0.0] * len(own), *terms.share_prices])
        self._routes = all_routes(
            plant, asked, terms.pool, terms.outage_prices, count_changes=terms.count_changes
        )
        parts = [
            (some.address, tuple(map(address_of, plant.curves_of(setpoint))), setpoint, -math.inf)
            for some in self._routes
            for setpoint in open_setpoints(plant, asked.branches)
        ]
        self.parts = structs.array_of(structs.Part, parts)
        question = self._question(asked, len(own))
        if not (search := kernel.quick.open_search(addressof(question))):
            raise MemoryError
        self._struct = structs.Climb(
            search, addressof(self.parts), len(parts), proven_below=-math.inf
        )

    @property
    def goes_on(self) -> bool:
        return self._struct.ending == _FINISHED and not self._struct.exhausted

    def result(self) -> SearchResult:
        standing = self._struct
        if standing.ending > _OUT_OF_MEMORY:
            raise ArithmeticError("a bound is not a number, so no proof could rest on it")
        result = SearchResult(
            proven_below=standing.proven_below,
            complete=bool(standing.exhausted and not standing.crowded),
        )
        if result.proven_below == -math.inf:
            result.proven_below = self._terms.without_search(self._plant)
        if standing.find_count:
            _read_finds(standing.search, standing.find_count, result, pooled=bool(self._terms.pool))
        return result

    def close(self) -> None:
        kernel.quick.close_search(self._struct.search)

    def _question(self, asked: PlantSearch, own_resources: int) -> structs.Question:
        terms, prices, outages = self._terms, self._terms.prices, self._plant.outages
        return structs.Question(
            *(self._packed.address, prices.cost_usd, prices.nox_removed_tons),
            *(prices.generation_mwh, prices.avg_rp, prices.nox_inlet_tons, prices.changed_outages),
            *(self._resource_prices.buffer_info()[0], own_resources),
            sum(bool(outage.work) for outage in outages) if terms.count_changes else 0,
            *(bool(terms.pool), terms.list_by, terms.request.max_schedules or 1),
            *(asked.ceiling if asked.HasField("ceiling") else math.inf, addressof(terms.stop)),
        )


def take_steps(climbs: Sequence[Climb], effort: structs.Effort) -> None:
    """One for each, in one call during which other threads run."""
    addresses = array("Q", [addressof(climb._struct) for climb in climbs])
    kernel.long.take_steps(addresses.buffer_info()[0], len(climbs), addressof(effort))


def _read_finds(search: int, count: int, result: SearchResult, *, pooled: bool) -> None:
    values = array("d", bytes(8 * count))
    numbers = array("i", bytes(4 * kernel.quick.count_numbers(search)))
    kernel.quick.write_finds(search, values.buffer_info()[0], numbers.buffer_info()[0])
    result.values.extend(values)
    flat, at, batch = numbers.tolist(), 0, result.schedules
    setpoints, counts, pieces = [], [], []
    for _ in range(count):
        setpoint, outages, work = flat[at : at + 3]
        if pooled:
            result.timelines.add(outages=flat[at + 3 : at + 3 + outages])
        at += 3 + outages + 4 * work
        setpoints.append(setpoint)
        counts.append(work)
        pieces += flat[at - 4 * work : at]
    batch.setpoints.extend(setpoints)
    batch.work_counts.extend(counts)
    batch.work_outages.extend(pieces[0::4])
    batch.work_slots.extend(pieces[1::4])
    batch.work_catalysts.extend(pieces[2::4])
    batch.work_changes.extend(map(bool, pieces[3::4]))
