"""The priced search of each plant: walks that grow wider, on bounds that grow finer.

The bounds and the walks are in kernel/search.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress

from denox.generator.pricing.levels import (
    DEFAULT_MEMORY_MB,
    EFFORTS,
    GLANCE,
    Effort,
    is_small,
    room_for,
)
from denox.generator.pricing.plant_search import Climb, Terms, take_steps
from denox.kernel import structs
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.v1.generator_pb2 import PlantSearch, SearchRequest, SearchResult

_FEW_LAYERS = _FEW_SETPOINTS = 2
_MOST_TOGETHER, _GROUPS_PER_THREAD = 16, 2


class Searches:
    """Those of one request."""

    def __init__(
        self,
        request: SearchRequest,
        deadline: Deadline,
        memory_mb: float = DEFAULT_MEMORY_MB,
        most_checks: int = 0,
    ) -> None:
        """With `most_checks`, a step of effort ends as if stopped after so many looks at `stop`."""
        self._terms, self._deadline = Terms(request), deadline
        self._limits = memory_mb * 2**20, most_checks
        if deadline.expired:
            self.stop()

    def stop(self) -> None:
        self._terms.stop.value = 1

    def run(self, threads: Threads) -> list[SearchResult]:
        """Quick searches go to the kernel in groups, or threads would queue for Python's lock."""
        asked, size = list(self._terms.request.searches), 1
        if is_small(EFFORTS[max(search.effort for search in asked)]):
            size = min(_MOST_TOGETHER, math.ceil(len(asked) / threads.cores / _GROUPS_PER_THREAD))
        groups = [asked[first : first + size] for first in range(0, len(asked), size)]
        results = threads.map(self.search, groups, self._deadline, self.stop)
        return [result for some in results for result in some]

    def search(self, group: Sequence[PlantSearch]) -> list[SearchResult]:
        terms = self._terms
        if terms.stop.value:
            bounds = (terms.without_search(terms.plants[asked.plant]) for asked in group)
            return [SearchResult(proven_below=bound) for bound in bounds]
        with ExitStack() as stack:
            climbs = [stack.enter_context(closing(Climb(terms, asked))) for asked in group]
            with suppress(TimeoutError):
                for effort, most_pieces, takers in self._steps(climbs):
                    if going := [climb for climb in takers if climb.goes_on]:
                        with room_for(effort, self._deadline):
                            take_steps(going, self._for_kernel(effort, most_pieces))
            return [climb.result() for climb in climbs]

    def _steps(self, climbs: list[Climb]) -> Iterator[tuple[Effort, int, list[Climb]]]:
        """Each with the most pieces of work in an outage, and the climbs that take it."""
        yield GLANCE, structs.MAX_SLOTS, [c for c in climbs if len(c.parts) > _FEW_SETPOINTS]
        if self._terms.plants.settings.max_layers_per_outage > _FEW_LAYERS:
            # A beam gets lost among so many choices, and good plans seldom need them.
            yield EFFORTS[0], 1, climbs
        for number, effort in enumerate(EFFORTS):
            yield effort, structs.MAX_SLOTS, [c for c in climbs if c.last_effort >= number]

    def _for_kernel(self, effort: Effort, most_pieces: int) -> structs.Effort:
        with_tests = effort not in (GLANCE, EFFORTS[0])
        return structs.Effort(
            effort.cells, effort.bands, *effort.widths, most_pieces, with_tests, *self._limits
        )
