"""The plan of the plants that have one, in a fleet that as a whole has none."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress

from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.statistics import add_statistics
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.solve.planner import Planner
from denox.optimizer.what_if.links import part_of
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver, time_for_variants
from denox.rpc.errors import DownstreamError
from denox.v1.solve_pb2 import STATUS_FEASIBLE, STATUS_OPTIMAL, SolveRequest, SolveResponse


class _WithoutReports(SolveCallback):
    """A job that is cut short returns the last plan reported, which must be of the whole fleet."""

    def __init__(self, callback: SolveCallback) -> None:
        self._callback, self.waits_for_services = callback, callback.waits_for_services

    def stopped(self) -> bool:
        return self._callback.stopped()

    def waiting(self, reason: str) -> None:
        self._callback.waiting(reason)


def add_partial_plan(
    response: SolveResponse,
    request: SolveRequest,
    groups: Sequence[Sequence[int]],
    planner: Planner,
    solve: Callable[[SolveRequest, Backends], SolveResponse],
) -> None:
    """Solve the request for those of the unlinked `groups` of plants that have a plan."""
    backends, fleet = planner.backends, request.fleet
    stop, callback = time_for_variants(backends, planner.deadline), backends.callback
    backends.callback = _WithoutReports(callback)
    try:
        with suppress(UndecidedError, DownstreamError):
            parts = {number: part_of(fleet, group) for number, group in enumerate(groups)}
            known = VariantSolver(backends, stop.share(1 / 2)).have_plans(parts)
            plants = [at for number, has_plan in known.items() if has_plan for at in groups[number]]
            if not plants or not (seconds := stop.remaining):
                return
            smaller = copy.deepcopy(request)
            smaller.fleet.CopyFrom(part_of(fleet, plants))
            smaller.options.time_limit_seconds = seconds
            answer = solve(smaller, backends)
            add_statistics(response.statistics, answer.statistics)
            response.partial_status = answer.status
            if answer.status in (STATUS_OPTIMAL, STATUS_FEASIBLE):
                response.partial_plan.CopyFrom(answer.plan)
    finally:
        backends.callback = callback
        planner.count_work(response.statistics, backends.take_statistics())
