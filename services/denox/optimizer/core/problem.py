"""The fleet's problem: one objective and a few coupling rows, all linear in the plants' figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from denox.api.convert.fleets import with_plants
from denox.api.convert.periods import fleet_period_limits
from denox.api.convert.pool import is_pooled, pooled_outages
from denox.model.arrays import Floats
from denox.model.limits import FLEET_LIMITS, PERIOD_LIMITS, most
from denox.optimizer.core.checks import SIMULATOR, SIMULATOR_TOLERANCE, check_equal, value_name
from denox.optimizer.core.columns import (
    COST,
    FIGURES,
    FIRST_SHARE,
    SIGNS,
    TOTAL,
    Column,
    SimulatedColumn,
    cost_figure,
    figures_of,
    magnitudes,
    weights_of,
)
from denox.optimizer.core.stock import SharedStock
from denox.v1 import fleet_pb2, plan_pb2
from denox.v1.plan_pb2 import LIMIT_UNSPECIFIED, Limit

LEAST_GAP = 1e-9  # relative: rounding allows no finer proof
_MOST_DENSE_ROWS = 500
_AS_GOOD = 1e-11  # relative: objectives that differ by less are a tie


@dataclass(frozen=True)
class FleetProblem:
    """Choose a column for each plant: minimise `objective @ totals` if `rows @ totals <= limits`.

    The totals are the sums of the chosen columns' figures. No weight is negative. In addition, no
    pooled outage may be on two timelines (3.10), and no shared warehouse may fall short. The first
    rows are the limits on the fleet's periods, in the order of the columns' shares in them.
    """

    fleet: fleet_pb2.Fleet
    objective: Floats  # [figures]
    rows: Floats  # [rows, figures]
    limits: Floats  # [rows]: the right-hand sides, which include the model's tolerance
    kinds: tuple[Limit, ...] = ()  # [rows]

    def __post_init__(self) -> None:
        object.__setattr__(self, "objective", self._padded(self.objective))

    @classmethod
    def of(cls, fleet: fleet_pb2.Fleet) -> "FleetProblem":
        settings, shared = fleet.settings, fleet_period_limits(fleet)
        width = FIRST_SHARE + len(shared) if shared or settings.change_penalty_usd else len(FIGURES)
        objective = {
            fleet_pb2.OBJECTIVE_MAX_REMOVAL: weights_of("nox_removed_tons"),
            fleet_pb2.OBJECTIVE_MAX_RP: weights_of("avg_rp") / len(fleet.plants),
        }.get(settings.objective, _cost_and_penalty(settings))
        problem = cls(fleet, objective, np.zeros((0, width)), np.zeros(0))
        for share, resource in zip(np.eye(width)[FIRST_SHARE:], shared, strict=True):
            kind = getattr(plan_pb2, PERIOD_LIMITS[resource.kind].id)
            problem = problem.with_row(share, most(resource.limit), kind)
        given = {field.name: value for field, value in settings.ListFields()}
        for limit in FLEET_LIMITS:
            # A minimum of 0 restricts nothing, and its row would needlessly couple the plants.
            if limit.field in given and (given[limit.field] or not limit.field.startswith("min_")):
                weights, rhs = limit.row(given[limit.field])
                row = SIGNS * [weights.get(figure, 0.0) for figure in FIGURES]
                problem = problem.with_row(row, rhs, getattr(plan_pb2, limit.id))
        return problem

    @property
    def plants(self) -> int:
        return len(self.fleet.plants)

    @property
    def width(self) -> int:
        """The number of figures in a column."""
        return int(self.rows.shape[1])

    @property
    def priced_figures(self) -> list[int]:
        """The indexes of the figures that the objective or a row depends on."""
        return list((self.objective + self.rows.sum(axis=0)).nonzero()[0].tolist())

    @cached_property
    def pooled_outages(self) -> int:
        return len(pooled_outages(self.fleet)) if is_pooled(self.fleet) else 0

    @cached_property
    def stock(self) -> SharedStock:
        return SharedStock(self.fleet)

    @property
    def has_links(self) -> bool:
        """Whether the master has sparse rows, for pooled outages or for shared warehouses."""
        return bool(self.pooled_outages or self.stock.row_count)

    @property
    def is_coupled(self) -> bool:
        """Whether any constraint involves more than one plant."""
        return bool(len(self.rows)) or self.has_links

    @property
    def has_many_rows(self) -> bool:
        """Each row can make one more plant fractional in the LP, which is then far from a plan."""
        return len(self.rows) + self.stock.row_count > 3

    @property
    def is_knapsack(self) -> bool:
        """Whether the master has many rows, and yet few enough to keep them in a dense table."""
        return self.has_many_rows and self.pooled_outages + self.stock.row_count <= _MOST_DENSE_ROWS

    @property
    def is_least_cost(self) -> bool:
        return bool(self.objective[COST] or self.objective[TOTAL])

    def with_row(self, weights: Floats, rhs: float, kind: Limit = LIMIT_UNSPECIFIED) -> Self:
        rows, limits = np.vstack([self.rows, self._padded(weights)]), np.append(self.limits, rhs)
        return replace(self, rows=rows, limits=limits, kinds=(*self.kinds, kind))

    def without_rows(self, dropped: Sequence[int]) -> "FleetProblem":
        kept = [row for row in range(len(self.rows)) if row not in dropped]
        kinds = tuple(self.kinds[row] for row in kept)
        return replace(self, rows=self.rows[kept], limits=self.limits[kept], kinds=kinds)

    def linked_groups(self) -> list[list[int]]:
        """The indexes of the plants, in groups that have no effect on each other's plans."""
        stations = self._stations()
        if self.pooled_outages or "" in stations:
            return [list(range(self.plants))]
        groups = {index: [index] for index in range(self.plants)}
        linked = [warehouse.plants for warehouse in self.stock.warehouses.values()]
        for station in set(stations):
            linked.append([at for at, p in enumerate(self.fleet.plants) if p.station == station])
        for plants in linked:
            joined = sorted({member for plant in plants for member in groups[plant]})
            groups.update(dict.fromkeys(joined, joined))
        return [group for index, group in groups.items() if group[0] == index]

    def part(self, plants: Sequence[int]) -> "FleetProblem":
        """The problem of some of the linked groups. Its columns are those of the whole."""
        fleet = with_plants(self.fleet, (self.fleet.plants[index] for index in plants))
        here = {"", *(plant.station for plant in fleet.plants)}
        others = [row for row, station in enumerate(self._stations()) if station not in here]
        return replace(self.without_rows(others), fleet=fleet)

    def _stations(self) -> list[str]:
        """For each row, the station that it holds for, or "" for the whole fleet."""
        shared = fleet_period_limits(self.fleet) if self.width > FIRST_SHARE else []
        of_figure = [""] * FIRST_SHARE + [resource.period.station for resource in shared]
        by_row = ({of_figure[at] for at in row.nonzero()[0]} for row in self.rows)
        return [stations.pop() if len(stations) == 1 else "" for stations in by_row]

    def cheapest_as_good_as(self, value: float) -> "FleetProblem":
        """The problem of finding the cheapest of the plans whose objective reaches this value."""
        as_good = self.with_row(self.objective, value + _AS_GOOD * abs(value))
        return replace(as_good, objective=_cost_and_penalty(self.fleet.settings))

    def value(self, plan: Sequence[Column]) -> float:
        return float(self.objective @ figures_of(plan).sum(axis=0))

    def used(self, plan: Sequence[Column]) -> Floats:
        """The left-hand side of each row for this plan."""
        return np.asarray(self.rows @ figures_of(plan).sum(axis=0))

    def allows(self, plan: Sequence[Column]) -> bool:
        outages = [outage for column in plan for outage in column.schedule.timeline]
        is_within = (self.used(plan) <= self.limits).all() and len(set(outages)) == len(outages)
        return bool(is_within) and self.stock.allows(plan)

    def check_bound(self, plan: Sequence[Column], bound: float) -> None:
        """Raise if a lower bound on all plans is above this plan's value by more than rounding."""
        if not bound <= (value := self.value(plan)):
            size = float(magnitudes(figures_of(plan).sum(axis=0)) @ self.objective)
            claims = ("the proven bound", bound), (f"a plan from {SIMULATOR}", value)
            figure = f"the lowest {value_name(self.objective)}"
            tolerance = SIMULATOR_TOLERANCE if SimulatedColumn in map(type, plan) else LEAST_GAP
            check_equal("the fleet", figure, *claims, tolerance, size)

    def in_own_units(self, value: float) -> float:
        """Apply, or undo, the change of sign that turns a maximisation into a minimisation."""
        return value if self.is_least_cost else 0.0 - value

    def _padded(self, weights: Floats) -> Floats:
        return np.append(weights, np.zeros(self.width - len(weights)))


def _cost_and_penalty(settings: fleet_pb2.Settings) -> Floats:
    cost = weights_of(cost_figure(settings))
    return np.append(cost, settings.change_penalty_usd) if settings.change_penalty_usd else cost
