"""Tells an Overseer how a solve stands, from a thread of its own."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import grpc

from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.columns import Column
from denox.optimizer.core.state import SolveState, relative_gap
from denox.v1.fleet_pb2 import OBJECTIVE_MIN_COST
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress

_EVERY_SECONDS = 0.25
_SHARE_FOR_PLANS = 0.25  # of the time, at most, goes into simulating plans for reports

Simulate = Callable[[Sequence[Column]], Plan]


@contextmanager
def reporting(
    callback: SolveCallback, stages: list[SolveState], simulate: Simulate
) -> Iterator[None]:
    """`stages` grows as the solve goes on. The first has the bound, and the last the best plan."""
    ended = threading.Event()
    if callback.wants_reports:
        arguments = (callback, stages, simulate, ended)
        threading.Thread(target=_report, args=arguments, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
    if callback.wants_reports and not callback.wants_plans:  # more work may follow this solve
        callback.report(_standing(stages, stages[-1].plan))


def _report(
    callback: SolveCallback, stages: list[SolveState], simulate: Simulate, ended: threading.Event
) -> None:
    shown: Sequence[Column] | None = None
    last, next_plan_at = SolveProgress(), 0.0
    while not ended.wait(_EVERY_SECONDS):
        if not stages:
            continue
        best, plan = stages[-1].plan, None
        if not callback.wants_plans:
            shown = best
        elif best and best is not shown and (began := time.monotonic()) >= next_plan_at:
            with suppress(grpc.RpcError):  # the solve meets the same fault, and deals with it
                plan, shown = simulate(best), best
            next_plan_at = began + (time.monotonic() - began) / _SHARE_FOR_PLANS
        progress = _standing(stages, shown)
        if (plan or progress != last) and not ended.is_set():
            last.CopyFrom(progress)
            if plan:
                progress.plan.CopyFrom(plan)
            callback.report(progress)


def _standing(stages: list[SolveState], shown: Sequence[Column] | None) -> SolveProgress:
    first = stages[0]
    progress = SolveProgress(
        rounds=sum(stage.rounds for stage in stages),
        objective=first.problem.fleet.settings.objective or OBJECTIVE_MIN_COST,
    )
    bound = first.bound
    if math.isfinite(bound):
        progress.bound = first.problem.in_own_units(bound)
    if shown:
        value = first.problem.value(shown)
        progress.best = first.problem.in_own_units(value)
        if (gap := relative_gap(value, bound)) is not None:
            progress.gap = gap
    return progress
