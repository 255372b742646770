"""Sends a solve's progress to its callback, from a thread of its own."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.columns import Column
from denox.optimizer.core.state import SolveState, write_gap
from denox.rpc.errors import DownstreamError, StatusError
from denox.v1.fleet_pb2 import OBJECTIVE_MIN_COST
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress

_EVERY_SECONDS = 0.25
_SHARE_FOR_PLANS = 0.25  # the largest share of the time that goes into simulating plans for reports

Simulate = Callable[[Sequence[Column]], Plan]


@contextmanager
def reporting(
    callback: SolveCallback, stages: list[SolveState], simulate: Simulate
) -> Iterator[None]:
    """Report while the block runs. An error of the thread, such as a disagreement, is raised after.

    `stages` grows as the solve goes on. The first stage has the bound, and the last the best plan.
    """
    ended, errors = threading.Event(), list[StatusError]()

    def report() -> None:
        try:
            _report(callback, stages, simulate, ended)
        except StatusError as error:
            errors.append(error)

    if callback.wants_reports:
        threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        if errors:
            raise errors[0]
    if callback.wants_reports and not callback.wants_plans:  # more work may follow this solve
        callback.report(_progress(stages, stages[-1].plan, None))


def _report(
    callback: SolveCallback, stages: list[SolveState], simulate: Simulate, ended: threading.Event
) -> None:
    shown, simulated, last, next_plan_at = None, None, SolveProgress(), 0.0
    while not ended.wait(_EVERY_SECONDS):
        if not stages:
            continue
        best, is_new = stages[-1].plan, False
        if not callback.wants_plans:
            shown = best
        elif best and best is not shown and (began := time.monotonic()) >= next_plan_at:
            with suppress(DownstreamError):  # the solve meets the same fault, and deals with it
                simulated, shown, is_new = simulate(best), best, True
            next_plan_at = began + (time.monotonic() - began) / _SHARE_FOR_PLANS
        progress = _progress(stages, shown, simulated)
        if (is_new or progress != last) and not ended.is_set():
            last.CopyFrom(progress)
            progress.MergeFrom(SolveProgress(plan=simulated if is_new else None))
            callback.report(progress)


def _progress(
    stages: list[SolveState], shown: list[Column] | None, plan: Plan | None
) -> SolveProgress:
    problem = stages[0].problem
    objective = problem.fleet.settings.objective or OBJECTIVE_MIN_COST
    progress = SolveProgress(rounds=sum(stage.rounds for stage in stages), objective=objective)
    write_gap(progress, problem, shown, stages[0].shown_bound, plan)
    return progress
