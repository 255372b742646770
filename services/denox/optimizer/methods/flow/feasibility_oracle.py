"""Asks the simulator which of a plant's flows are feasible, and checks the edges against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from denox.model import costs
from denox.model.arrays import Flags, Floats, Ints
from denox.model.schedules import LayerAction, Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core import checks
from denox.optimizer.core.columns import ColumnPool, feasible_among
from denox.optimizer.methods.flow.formulation import HIGH, LOW, Network, Work
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import LIMIT_AVERAGE
from denox.v1.simulator_pb2 import Scores


class Verdicts(NamedTuple):
    """Both arrays are [flows, setpoints]."""

    too_weak: Flags  # whether it misses the plant's minimum average removal
    avg_removal: Floats


@dataclass(frozen=True)
class FeasibilityOracle:
    network: Network
    fleet: Fleet
    backends: Backends
    pool: ColumnPool

    def score(self, flows: Sequence[Ints]) -> Verdicts:
        """Score the flows at both setpoints, and add the feasible schedules to the pool.

        After this, cutting off these flows loses nothing.
        """
        schedules, scores = self._scores(self.fleet, [*map(self.network.work_of, flows)])
        self._check_edges(flows, scores)
        self.pool.add(self.network.index, feasible_among(schedules, scores))
        return _verdicts(scores)

    def score_in(self, fleet: Fleet, work: Work) -> Verdicts:
        """Score work in a fleet with other catalysts. Nothing is added to the pool."""
        return _verdicts(self._scores(fleet, [work])[1])

    def check_known_work(self) -> None:
        """Check the edges before any flow is scored, as edges that cost too much yield no flow.

        The current plan's work must have the right cost, and every known column must be a flow.
        """
        network, outages = self.network, enumerate(self.network.plant.outages)
        current = tuple(LayerAction(at, *work) for at, outage in outages for work in outage.work)
        if (flow := network.flow_of(current)) is not None:
            self._check_edges([flow], self._scores(self.fleet, [network.work_of(flow)])[1])
        if any(network.flow_of(c.schedule.work) is None for c in self.pool.of(network.index)):
            sides = (checks.GENERATOR, "no flow"), (checks.SIMULATOR, "feasible")
            raise checks.DisagreementError(f"plant {network.plant.name}", "a schedule", *sides)

    def _scores(self, fleet: Fleet, sequences: Sequence[Work]) -> tuple[list[Schedule], Scores]:
        schedules = [Schedule(setpoint, work) for work in sequences for setpoint in (LOW, HIGH)]
        (scores,) = self.backends.score(fleet, {self.network.index: schedules}).values()
        return schedules, scores

    def _check_edges(self, flows: Sequence[Ints], scores: Scores) -> None:
        """Compare the sums over each flow's edges with the simulator's figures.

        Edges carry the prices of work and of layer hours. If a cost term has one of those and
        another rate too, any part of that term may be on the edges.
        """
        network, plant, least, most = self.network, self.network.plant, 0.0, 0.0
        for term, rates in zip(
            costs.COST_TERMS, costs.rates_by_term(plant, plant.segments[0]), strict=True
        ):
            if term.install or term.removal or rates.per_layer_hour:
                usd = np.asarray(getattr(scores, term.name))[::2]
                least, most = least + usd * (sum(rates) == rates.per_layer_hour), most + usd
        edge_usd = np.array([network.cost_usd[flow].sum() for flow in flows])
        edge_rp, subject = [network.avg_rp[flow].sum() for flow in flows], f"plant {plant.name}"
        for figure, claimed, found in (
            ("the cost_usd of a flow's work and layers", edge_usd, edge_usd.clip(least, most)),
            ("the avg_rp of a flow", edge_rp, scores.avg_rp[::2]),
        ):
            for one, other in zip(claimed, found, strict=True):
                sides = (checks.GENERATOR, one), (checks.SIMULATOR, other)
                checks.check_equal(subject, figure, *sides, checks.KERNEL_TOLERANCE, 1.0)


def _verdicts(scores: Scores) -> Verdicts:
    too_weak = np.asarray(scores.violations, np.intp) & (1 << LIMIT_AVERAGE) > 0
    return Verdicts(too_weak.reshape(-1, 2), np.reshape(scores.avg_removal_pct, (-1, 2)) / 100)
