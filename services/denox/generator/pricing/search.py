"""The pricing search of each plant.

It repeats the labeling with a wider beam and a tighter completion bound, until the best schedule
is proven. Both are in kernel/labeling, and docs/internals/search.md explains them.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress

from denox.generator.pricing import levels
from denox.generator.pricing.plant_search import PricingProblem
from denox.kernel.labeling.search import Level, Search, run_level
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.v1.generator_pb2 import PlantSearch, SearchRequest, SearchResult

_FEW_LAYERS = _FEW_SETPOINTS = 2
_MOST_TOGETHER, _GROUPS_PER_THREAD = 16, 2


class Searches:
    """Runs the searches of one request."""

    def __init__(
        self,
        request: SearchRequest,
        deadline: Deadline,
        memory_mb: float = levels.DEFAULT_MEMORY_MB,
        most_checks: int = 0,
    ) -> None:
        """A level that has checked `most_checks` times for a stop acts as if it was stopped.

        That lets a test interrupt the kernel at a repeatable point.
        """
        self._problem = PricingProblem(request, memory_mb, most_checks)
        self._asked, self._deadline = list(request.searches), deadline
        self.stop = self._problem.request.cancel
        if deadline.expired:
            self.stop()

    def run(self, threads: Threads) -> list[SearchResult]:
        """Quick searches go to the kernel in groups, or threads would queue for Python's lock."""
        asked, size = self._asked, 1
        if levels.LEVELS[max(search.effort for search in asked)].cells <= levels.SMALL_CELLS:
            size = min(_MOST_TOGETHER, math.ceil(len(asked) / threads.cores / _GROUPS_PER_THREAD))
        groups = [asked[first : first + size] for first in range(0, len(asked), size)]
        results = threads.map(self.search, groups, self._deadline, self.stop)
        return [result for some in results for result in some]

    def search(self, group: Sequence[PlantSearch]) -> list[SearchResult]:
        problem = self._problem
        if problem.request.cancelled:
            return [SearchResult(proven_below=problem.bound_without_search(one)) for one in group]
        with ExitStack() as stack:
            opened = {stack.enter_context(closing(problem.open_search(one))): one for one in group}
            with suppress(TimeoutError):
                for level, searches in self._levels(opened):
                    if going := [search for search in searches if search.goes_on]:
                        with levels.memory_for(level, self._deadline):
                            run_level(going, level)
            return [problem.result(asked, search) for search, asked in opened.items()]

    def _levels(self, opened: dict[Search, PlantSearch]) -> Iterator[tuple[Level, list[Search]]]:
        """Yield each level in turn, with the searches that may use it."""
        yield levels.ROOT_BOUND, [each for each in opened if each.subproblem_count > _FEW_SETPOINTS]
        if self._problem.plants.settings.max_layers_per_outage > _FEW_LAYERS:
            # A beam gets lost among so many choices, and good plans seldom need them. So a first
            # cutoff comes from the schedules that work on one layer at a time.
            yield levels.LEVELS[0]._replace(most_actions=1), [*opened]
        for number, level in enumerate(levels.LEVELS):
            for search, asked in opened.items():
                search.give_up_on_overflow(asked.effort > number)
            yield level, [search for search, asked in opened.items() if asked.effort >= number]
