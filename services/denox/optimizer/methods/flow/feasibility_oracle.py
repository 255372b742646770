"""Has the simulator score one plant's work, and keeps the schedules that are allowed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats
from denox.model.schedules import Schedule
from denox.optimizer.backends.backends import Backends, allowed_columns
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.methods.flow.formulation.network import HIGH, LOW, Work
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import LIMIT_AVERAGE
from denox.v1.simulator_pb2 import Scores


class Verdicts(NamedTuple):
    """Each is [sequences of work, setpoints]."""

    too_weak: Flags  # it misses the average
    avg_removal: Floats


class FeasibilityOracle:
    def __init__(self, fleet: Fleet, plant: int, backends: Backends, pool: ColumnPool) -> None:
        self.fleet, self._plant, self._backends, self._pool = fleet, plant, backends, pool

    def score(self, sequences: Sequence[Work]) -> Verdicts:
        """At both setpoints. After this, cutting off these sequences loses nothing."""
        schedules, scores = self._scores(self.fleet, sequences)
        self._pool.add(self._plant, allowed_columns(schedules, scores))
        return _verdicts(scores)

    def score_in(self, fleet: Fleet, sequences: Sequence[Work]) -> Verdicts:
        """The same in a fleet with other catalysts, so nothing is kept."""
        return _verdicts(self._scores(fleet, sequences)[1])

    def _scores(self, fleet: Fleet, sequences: Sequence[Work]) -> tuple[list[Schedule], Scores]:
        schedules = [Schedule(setpoint, work) for work in sequences for setpoint in (LOW, HIGH)]
        return schedules, self._backends.score(fleet, {self._plant: schedules})[self._plant]


def _verdicts(scores: Scores) -> Verdicts:
    too_weak = np.asarray(scores.violations, np.intp) & (1 << LIMIT_AVERAGE) > 0
    return Verdicts(too_weak.reshape(-1, 2), np.reshape(scores.avg_removal_pct, (-1, 2)) / 100)
