"""Columns of the master problem: feasible schedules, with the figures that the simulator gave."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.model.planning.schedules import Schedule
from denox.optimizer.core.bound_cache import BoundCache
from denox.v1.fleet_pb2 import Settings
from denox.v1.simulator_pb2 import Scores

# The figures that objectives and fleet-wide limits are made of, as Scores and Prices name them.
# The last is the cost of the horizon and the tail together.
FIGURES = (
    "cost_usd",
    "nox_removed_tons",
    "generation_mwh",
    "avg_rp",
    "nox_inlet_tons",
    "total_usd",
)
SIGNS = np.array([1.0, -1.0, -1.0, -1.0, 1.0, 1.0])  # multiplied by these, less is better in each
# In a fleet with a change penalty or with limits on its periods, more figures follow those: the
# number of changed outages, and then the schedule's share in each such limit.
FIGURE_NAMES = (*FIGURES, "changed_outages", "period_shares")
COST, TONS, _, _, INLET, TOTAL, CHANGES, FIRST_SHARE = range(len(FIGURE_NAMES))


class Column(NamedTuple):
    schedule: Schedule
    figures: Floats  # multiplied by SIGNS


class SimulatedColumn(Column):
    """A column whose figures come from the event simulator, and not from batch scoring."""


def figures_of(columns: Sequence[Column], width: int = len(FIGURES)) -> Floats:
    """Return an array [columns, figures]. `width` gives its shape if there are no columns."""
    return np.array([column.figures for column in columns]) if columns else np.zeros((0, width))


def values_of(
    columns: Sequence[Column], prices: Floats, outage_prices: Sequence[float] = ()
) -> Floats:
    """Each column's priced figures, plus the prices of the pooled outages on its timeline."""
    values = figures_of(columns, len(prices))[:, : len(prices)] @ prices
    if any(outage_prices):
        values += [sum(outage_prices[at] for at in column.schedule.timeline) for column in columns]
    return values


def magnitudes(figures: Floats) -> Floats:
    """The sizes that the rounding errors in one column's figures are relative to.

    Removal is computed as the target less a shortfall. So even where the tons removed and their
    cost are 0, they carry an error in proportion to the inlet tons. And the kernel takes a layer
    with next to no RP for dead. The use of a period's rate is a difference too.
    """
    sizes = np.abs(figures)
    sizes[[COST, TONS, TOTAL]] += sizes[INLET]
    sizes[FIRST_SHARE:] += sizes[INLET] / 100
    sizes[FIGURES.index("avg_rp")] += 1e-50
    return sizes


def cost_figure(settings: Settings) -> str:
    """The figure that a least cost minimises. Services that know no tail can price the first."""
    return "total_usd" if settings.lookahead_years else "cost_usd"


def weights_of(figure: str) -> Floats:
    """Weights that pick out one figure. Figures beyond the end of the weights count as 0."""
    return np.array([float(each == figure) for each in FIGURES])


def signed_figures(scores: Scores, dropped: int = 0) -> Floats:
    """Return an array [schedules, figures].

    `dropped` is the number of the plant's outages with work that the schedules' timeline leaves
    out. They count as changed.
    """
    # Without a tail, the total is left out.
    figures = (
        np.array([np.asarray(getattr(scores, f) or scores.cost_usd) for f in FIGURES]).T * SIGNS
    )
    if not (scores.changed_outages or scores.period_shares):
        return np.asarray(figures)
    changes = np.asarray(scores.changed_outages) + dropped if scores.changed_outages else 0.0
    shares = np.asarray(scores.period_shares).reshape(len(figures), -1)
    return np.column_stack([figures, np.broadcast_to(changes, len(figures)), shares])


def feasible_among(schedules: Sequence[Schedule], scores: Scores, dropped: int = 0) -> list[Column]:
    """The columns of those scored schedules that break none of their plant's limits."""
    scored = zip(schedules, signed_figures(scores, dropped), scores.violations, strict=True)
    return [Column(schedule, figures) for schedule, figures, broken in scored if not broken]


def figure_names(indexes: Iterable[int]) -> list[str]:
    """The names of these figures, each once. All shares in periods have the same name."""
    return [FIGURE_NAMES[at] for at in sorted({min(at, FIRST_SHARE) for at in indexes})]


class ColumnPool:
    """Every column found so far, by plant. Solves of one fleet share it."""

    def __init__(self, plants: int) -> None:
        self._columns: list[dict[Schedule, Column]] = [{} for _ in range(plants)]
        self.bound_cache = BoundCache(plants)

    def of(self, plant: int) -> list[Column]:
        return list(self._columns[plant].values())

    def add(self, plant: int, columns: Iterable[Column]) -> bool:
        """Returns whether any of the columns was new."""
        before = len(self._columns[plant])
        self._columns[plant].update((column.schedule, column) for column in columns)
        return len(self._columns[plant]) > before
