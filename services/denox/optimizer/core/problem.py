"""What is asked: one objective and a few fleet-wide rows, all linear in the plants' figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from denox.api.convert.periods import fleet_period_limits
from denox.api.convert.pool import is_pooled, pooled_outages
from denox.model import limits
from denox.model.arrays import Floats
from denox.optimizer.core.columns import FIGURES, FIRST_SHARE, Column, figures_of
from denox.v1 import fleet_pb2, plan_pb2
from denox.v1.plan_pb2 import LIMIT_UNSPECIFIED, Limit

_COST, _TONS, _GENERATION, _RP, _INLET = np.eye(len(FIGURES))
_AS_GOOD = 1e-11  # relative: objectives that differ by less are a tie


@dataclass(frozen=True)
class FleetProblem:
    """Minimise `objective` @ totals while `rows` @ totals <= `limits`.

    No pooled outage may be on two timelines (3.10).
    Totals are the sums of the chosen columns' figures. No weight is negative.
    The first rows are the limits on the fleet's periods, in the order of their shares.
    """

    fleet: fleet_pb2.Fleet
    objective: Floats  # [figures]
    rows: Floats  # [rows, figures]
    limits: Floats  # [rows], with the model's tolerance in them
    kinds: tuple[Limit, ...] = ()  # [rows]

    def __post_init__(self) -> None:
        object.__setattr__(self, "objective", self._padded(self.objective))

    @classmethod
    def of(cls, fleet: fleet_pb2.Fleet) -> "FleetProblem":
        settings, shared = fleet.settings, fleet_period_limits(fleet)
        width = FIRST_SHARE + len(shared) if shared or settings.change_penalty_usd else len(FIGURES)
        objective = {
            fleet_pb2.OBJECTIVE_MAX_REMOVAL: _TONS,
            fleet_pb2.OBJECTIVE_MAX_RP: _RP / len(fleet.plants),
        }.get(settings.objective, _cost_and_penalty(settings))
        problem = cls(
            fleet,
            objective,
            np.eye(width)[FIRST_SHARE:],
            np.array([limits.most(resource.limit) for resource in shared]),
            tuple(
                cast(Limit, Limit.Value(limits.PERIOD_LIMITS[resource.kind].id))
                for resource in shared
            ),
        )
        if settings.HasField("budget_usd"):
            most_usd = limits.most(settings.budget_usd)
            problem = problem.with_row(_COST, most_usd, plan_pb2.LIMIT_FLEET_BUDGET)
        if settings.min_generation_mwh:
            least_mwh = limits.least(settings.min_generation_mwh)
            problem = problem.with_row(_GENERATION, -least_mwh, plan_pb2.LIMIT_GENERATION)
        if settings.min_fleet_removal_pct:
            share = limits.least(settings.min_fleet_removal_pct) / 100
            problem = problem.with_row(_TONS + share * _INLET, 0.0, plan_pb2.LIMIT_FLEET_REMOVAL)
        return problem

    @property
    def plants(self) -> int:
        return len(self.fleet.plants)

    @property
    def width(self) -> int:
        """How many figures a column has."""
        return int(self.rows.shape[1])

    @property
    def priced_figures(self) -> list[int]:
        """The figures that the objective or a row depends on."""
        return list((self.objective + self.rows.sum(axis=0)).nonzero()[0].tolist())

    @cached_property
    def pooled_outages(self) -> int:
        return len(pooled_outages(self.fleet)) if is_pooled(self.fleet) else 0

    @property
    def is_coupled(self) -> bool:
        return bool(len(self.rows) or self.pooled_outages)

    @property
    def has_many_rows(self) -> bool:
        """Each row can split a plant in the LP, so its answer is then far from any plan."""
        return len(self.rows) > 3

    @property
    def is_least_cost(self) -> bool:
        return bool(self.objective[: len(_COST)] @ _COST)

    def with_row(
        self, weights: Floats, limit: float, kind: Limit = LIMIT_UNSPECIFIED
    ) -> "FleetProblem":
        rows = np.vstack([self.rows, self._padded(weights)])
        row_limits = np.append(self.limits, limit)
        return replace(self, rows=rows, limits=row_limits, kinds=(*self.kinds, kind))

    def without_rows(self, dropped: Sequence[int]) -> "FleetProblem":
        kept = [row for row in range(len(self.rows)) if row not in dropped]
        kinds = tuple(self.kinds[row] for row in kept)
        return replace(self, rows=self.rows[kept], limits=self.limits[kept], kinds=kinds)

    def cheapest_as_good_as(self, value: float) -> "FleetProblem":
        as_good = self.with_row(self.objective, value + _AS_GOOD * abs(value))
        return replace(as_good, objective=_cost_and_penalty(self.fleet.settings))

    def value(self, plan: Sequence[Column]) -> float:
        return float(self.objective @ figures_of(plan).sum(axis=0))

    def used(self, plan: Sequence[Column]) -> Floats:
        """[rows]: what the plan uses of each limit."""
        return np.asarray(self.rows @ figures_of(plan).sum(axis=0))

    def allows(self, plan: Sequence[Column]) -> bool:
        outages = [outage for column in plan for outage in column.schedule.timeline]
        return bool((self.used(plan) <= self.limits).all()) and len(set(outages)) == len(outages)

    def in_own_units(self, value: float) -> float:
        """Undo, or apply, the sign that makes a maximum a minimum."""
        return value if self.is_least_cost else 0.0 - value

    def _padded(self, weights: Floats) -> Floats:
        return np.append(weights, np.zeros(self.width - len(weights)))


def _cost_and_penalty(settings: fleet_pb2.Settings) -> Floats:
    return np.append(_COST, settings.change_penalty_usd) if settings.change_penalty_usd else _COST
