"""Each plant's Pareto front on each timeline, kept up to date as scored batches arrive."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from denox.api.convert.batches import read_batch
from denox.model.arrays import Floats
from denox.model.limits import WORK_LIMITS
from denox.model.planning.schedules import Schedule
from denox.model.planning.timelines import Timeline
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.optimizer.core.checks import GENERATOR
from denox.optimizer.core.columns import Column, moves_in, signed_figures
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.methods.sgo.merging import merged
from denox.v1.enumeration_pb2 import EnumerateResponse
from denox.v1.plan_pb2 import Limit
from denox.v1.simulator_pb2 import Scores

# Enumerate promises that its schedules keep to these limits. They may break any other.
_PROMISED = ("LIMIT_FLOOR", "LIMIT_RESERVE", *(limit.id for limit in WORK_LIMITS))
_PROMISED_BITS = sum(1 << Limit.Value(name) for name in _PROMISED)


class _Front(NamedTuple):
    columns: list[Column]
    compared: Floats  # [figures and rows of stock, columns]


class Fronts:
    """Keeps the feasible schedules that no other on their timeline dominates.

    They are compared in `figures`, and in their use of each row of a shared warehouse. So a dearer
    schedule stays if it takes a set later, or leaves one sooner.
    """

    def __init__(self, figures: list[int], problem: FleetProblem, backends: Backends) -> None:
        self._figures, self._fleet, self._backends = figures, problem.fleet, backends
        self._builder, self._stock = TimelineFleetBuilder(problem.fleet), problem.stock
        self._fronts: dict[int, dict[Timeline, _Front]] = defaultdict(dict)

    def of(self, plant: int) -> list[Column]:
        return [column for front in self._fronts[plant].values() for column in front.columns]

    def add(self, response: EnumerateResponse, scores: Scores) -> None:
        plant, timeline = response.plant, tuple(response.timeline.outages)
        batch, violations = read_batch(response.schedules), np.asarray(scores.violations)

        def schedule(at: int) -> Schedule:
            """Only the few schedules that are needed are unpacked."""
            return Schedule(int(batch.setpoints[at]), tuple(batch.work_of(at)), timeline)

        for at in np.flatnonzero(violations & _PROMISED_BITS).tolist():
            broken = int(violations[at]) & _PROMISED_BITS
            self._backends.check_violation(self._fleet, plant, schedule(at), broken, GENERATOR)
        figures = signed_figures(scores, self._builder.dropped(plant, timeline))
        compared, moves = figures[:, self._figures].T, moves_in(scores)
        if rows := self._stock.rows_of(plant):
            compared = np.vstack([compared, rows.use(moves, len(figures)).T])
        front = self._fronts[plant].get(timeline, _Front([], compared[:, :0]))
        feasible = np.flatnonzero(violations == 0)
        staying, entering = merged(front.compared, compared[:, feasible])
        if (entering := feasible[entering]).size:
            firsts, ends = moves.owners.searchsorted([entering, entering + 1])
            new = [
                Column(schedule(at), figures[at].copy(), moves.numbers[first:end].copy())
                for at, first, end in zip(entering.tolist(), firsts, ends, strict=True)
            ]
            self._fronts[plant][timeline] = _Front(
                [front.columns[at] for at in staying.tolist()] + new,
                np.hstack([front.compared[:, staying], compared[:, entering]]),
            )
