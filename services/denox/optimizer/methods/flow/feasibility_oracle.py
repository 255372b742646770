"""Asks the simulator which of a plant's flows are feasible, and checks the edges against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from denox.model import costs
from denox.model.arrays import Flags, Floats, Ints
from denox.model.planning.schedules import LayerAction, Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core import checks
from denox.optimizer.core.columns import ColumnPool, feasible_among
from denox.optimizer.methods.flow.formulation import Network, Work
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import LIMIT_AVERAGE
from denox.v1.simulator_pb2 import Scores


class Verdicts(NamedTuple):
    """Both arrays are [flows, setpoints]."""

    too_weak: Flags  # whether it misses the plant's average, in the horizon or in the tail
    avg_removal: Floats


@dataclass(frozen=True)
class FeasibilityOracle:
    network: Network
    fleet: Fleet
    backends: Backends
    pool: ColumnPool

    def score(self, flows: Sequence[Ints]) -> Verdicts:
        """Score the flows at every setpoint, and add the feasible schedules to the pool.

        After this, cutting off these flows loses nothing.
        """
        schedules, scores = self._scores(self.fleet, [*map(self.network.work_of, flows)])
        self._check_edges(flows, scores)
        self.pool.add(self.network.index, feasible_among(schedules, scores))
        return _verdicts(scores, len(flows))

    def score_in(self, fleet: Fleet, work: Work) -> Verdicts:
        """Score work in a fleet with other catalysts. Nothing is added to the pool."""
        return _verdicts(self._scores(fleet, [work])[1], 1)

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
        setpoints = self.network.plant.setpoints
        schedules = [Schedule(setpoint, work) for work in sequences for setpoint in setpoints]
        (scores,) = self.backends.score(fleet, {self.network.index: schedules}).values()
        return schedules, scores

    def _check_edges(self, flows: Sequence[Ints], scores: Scores) -> None:
        """Compare the sums over each flow's edges with the simulator's figures.

        Edges carry the prices of work and of layer hours. If a cost term has one of those and
        another rate too, any part of that term may be on the edges.
        """
        network, plant, least, most = self.network, self.network.plant, 0.0, 0.0
        by_segment = [costs.rates_by_term(plant, segment) for segment in plant.segments]
        step = len(plant.setpoints)
        for term, *rates in zip(costs.COST_TERMS, *by_segment, strict=True):
            if term.install or term.removal or any(each.per_layer_hour for each in rates):
                usd = np.asarray(getattr(scores, term.name))[::step]
                is_whole = all(sum(each) == each.per_layer_hour for each in rates)
                least, most = least + usd * is_whole, most + usd
        edge_usd, total_usd, edge_rp = (
            np.array([by_edge[flow].sum() for flow in flows])
            for by_edge in (network.cost_usd, network.total_usd, network.avg_rp)
        )
        # Scores do not split the tail's cost into its terms.
        most_total = np.asarray(scores.total_usd or scores.cost_usd)[::step]
        subject = f"plant {plant.name}"
        for figure, claimed, found in (
            ("the cost_usd of a flow's work and layers", edge_usd, edge_usd.clip(least, most)),
            ("the total_usd of a flow", total_usd, total_usd.clip(least, most_total)),
            ("the avg_rp of a flow", edge_rp, scores.avg_rp[::step]),
        ):
            for one, other in zip(claimed, found, strict=True):
                sides = (checks.GENERATOR, one), (checks.SIMULATOR, other)
                checks.check_equal(subject, figure, *sides, checks.KERNEL_TOLERANCE, 1.0)


def _verdicts(scores: Scores, flows: int) -> Verdicts:
    too_weak = np.asarray(scores.violations, np.intp) & (1 << LIMIT_AVERAGE) > 0
    removal = np.reshape(scores.avg_removal_pct, (flows, -1)) / 100
    return Verdicts(too_weak.reshape(flows, -1), removal)
