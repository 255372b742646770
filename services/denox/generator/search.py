"""The priced search of each plant: walks that grow wider, on bounds that grow finer.

The bounds and the walks are in kernel/search.
"""

import math
from array import array
from collections.abc import Sequence
from contextlib import suppress
from ctypes import addressof, c_int64

from denox import kernel
from denox.generator.choices import open_setpoints
from denox.generator.efforts import DEFAULT_MEMORY_MB, EFFORTS, GLANCE, Effort, room_for
from denox.generator.first_bound import first_bound
from denox.generator.routes import all_routes
from denox.kernel import structs
from denox.model import periods
from denox.model.packed import pack
from denox.model.plant import Plant
from denox.serving.deadline import Deadline
from denox.v1.generator_pb2 import FIGURE_CHANGED_OUTAGES, PlantSearch, SearchRequest, SearchResult
from denox.wire.plants import PlantReader
from denox.wire.pool import is_pooled, read_pool

_FEW_LAYERS = _FEW_SETPOINTS = 2
_FINISHED, _STOPPED, _OUT_OF_MEMORY = range(3)


class Searches:
    """Those of one request. Threads may share it."""

    def __init__(
        self,
        request: SearchRequest,
        deadline: Deadline,
        memory_mb: float = DEFAULT_MEMORY_MB,
        most_checks: int = 0,
    ) -> None:
        """With `most_checks`, a step of effort ends as if stopped after so many looks at `stop`."""
        self._request, self._deadline = request, deadline
        self._limits = memory_mb * 2**20, most_checks
        self._plants = PlantReader(request.fleet)
        self._pool = read_pool(request.fleet) if is_pooled(request.fleet) else None
        self._shared = periods.limited(self._plants.periods)
        self._outage_prices = list(request.prices.outages)
        self._list_by = sum({1 << figure for figure in request.list_by})
        self._count_changes = bool(
            request.prices.changed_outages or FIGURE_CHANGED_OUTAGES in request.list_by
        )
        self._stop = c_int64(deadline.expired)

    def stop(self) -> None:
        self._stop.value = 1

    def search(self, asked: PlantSearch) -> SearchResult:
        plant, result = self._plants[asked.plant], SearchResult(proven_below=-math.inf)
        if not self._stop.value:
            self._search(plant, asked, result)
        if result.proven_below == -math.inf:
            result.proven_below = first_bound(plant, self._request.prices, pooled=bool(self._pool))
        return result

    def _search(self, plant: Plant, asked: PlantSearch, result: SearchResult) -> None:
        request, prices, own = (
            self._request,
            self._request.prices,
            periods.limited(plant.own_periods),
        )
        packed = pack(plant, own, self._shared)
        shared_prices = prices.period_shares or [0.0] * len(self._shared)
        tally_prices = array("d", [*[0.0] * len(own), *shared_prices])
        routes = all_routes(
            plant, asked, self._pool, self._outage_prices, count_changes=self._count_changes
        )
        listed = [
            (some.address, tuple(c.address for c in plant.curves_of(setpoint)), setpoint, -math.inf)
            for some in routes
            for setpoint in open_setpoints(plant, asked.branches)
        ]
        question = structs.Question(
            *(packed.address, prices.cost_usd, prices.nox_removed_tons, prices.generation_mwh),
            *(prices.avg_rp, prices.nox_inlet_tons, prices.changed_outages),
            *(tally_prices.buffer_info()[0], len(own)),
            sum(bool(outage.work) for outage in plant.outages) if self._count_changes else 0,
            *(bool(self._pool), self._list_by, request.max_schedules or 1),
            *(asked.ceiling if asked.HasField("ceiling") else math.inf, addressof(self._stop)),
        )
        if not (search := kernel.quick.open_search(addressof(question))):
            raise MemoryError
        try:
            standing = self._climb(search, plant, listed, asked.effort)
            result.proven_below = standing.proven_below
            result.complete = bool(standing.exhausted and not standing.crowded)
            _read_finds(search, standing.find_count, result, pooled=bool(self._pool))
        finally:
            kernel.quick.close_search(search)

    def _climb(
        self, search: int, plant: Plant, listed: Sequence[object], last_effort: int
    ) -> structs.Standing:
        parts = structs.array_of(structs.Part, listed)
        standing = structs.Standing(proven_below=-math.inf)
        steps = [(effort, structs.MAX_SLOTS) for effort in EFFORTS[: last_effort + 1]]
        if plant.settings.max_layers_per_outage > _FEW_LAYERS:
            # A beam gets lost among so many choices, and good plans seldom need them.
            steps.insert(0, (EFFORTS[0], 1))
        if len(parts) > _FEW_SETPOINTS:
            steps.insert(0, (GLANCE, structs.MAX_SLOTS))
        with suppress(TimeoutError):
            for effort, most_pieces in steps:
                terms = self._terms(effort, most_pieces)
                with room_for(effort, self._deadline):
                    ending = kernel.long.climb(
                        search, parts, len(parts), addressof(terms), addressof(standing)
                    )
                if ending > _OUT_OF_MEMORY:
                    raise ArithmeticError("a bound is not a number, so no proof could rest on it")
                if ending != _FINISHED or standing.exhausted:
                    break
        return standing

    def _terms(self, effort: Effort, most_pieces: int) -> structs.Effort:
        with_tests = effort not in (GLANCE, EFFORTS[0])
        return structs.Effort(
            effort.cells, effort.bands, *effort.widths, most_pieces, with_tests, *self._limits
        )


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
