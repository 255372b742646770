"""Columns of the master problem: feasible schedules, with the figures that the simulator gave."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.model.planning.schedules import Schedule
from denox.model.stock import NO_MOVES, NO_ROWS, Moves, StockRows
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
    moves: Ints = NO_MOVES  # the sets that it takes from a shared warehouse, and leaves there


class SimulatedColumn(Column):
    """A column whose figures come from the event simulator, and not from batch scoring."""


def figures_of(columns: Sequence[Column], width: int = len(FIGURES)) -> Floats:
    """Return an array [columns, figures]. `width` gives its shape if there are no columns."""
    return np.array([column.figures for column in columns]) if columns else np.zeros((0, width))


def moves_of(columns: Sequence[Column]) -> Moves:
    return Moves.of([column.moves for column in columns])


class Charges(NamedTuple):
    """The prices that one plant pays for the resources of which a schedule uses only a few."""

    outages: Sequence[float] = ()  # of the pool
    sets: StockRows = NO_ROWS  # of its warehouse


class LinkPrices(NamedTuple):
    """Those prices for the whole fleet."""

    outages: Sequence[float] = ()
    stock: Mapping[str, StockRows] = {}  # by module

    def charges(self, module: str) -> Charges:
        return Charges(self.outages, self.stock.get(module, NO_ROWS))


NO_CHARGES, NO_LINK_PRICES = Charges(), LinkPrices()


def values_of(columns: Sequence[Column], prices: Floats, charges: Charges = NO_CHARGES) -> Floats:
    """Each column's priced figures, plus the charges for its pooled outages and its sets."""
    values = figures_of(columns, len(prices))[:, : len(prices)] @ prices
    if any(on_outages := charges.outages):
        values += [sum(on_outages[at] for at in column.schedule.timeline) for column in columns]
    if charges.sets:
        owners, numbers = moves_of(columns)
        values += np.bincount(owners, charges.sets.charges(numbers), len(columns))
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


def moves_in(scores: Scores) -> Moves:
    owners = np.arange(len(scores.move_counts)).repeat(np.asarray(scores.move_counts, np.int64))
    return Moves(owners, np.asarray(scores.moves, np.int64))


def feasible_among(schedules: Sequence[Schedule], scores: Scores, dropped: int = 0) -> list[Column]:
    """The columns of those scored schedules that break none of their plant's limits."""
    moves = [NO_MOVES] * len(schedules)
    if scores.move_counts:
        moves = np.split(moves_in(scores).numbers, np.cumsum(scores.move_counts)[:-1])
    columns = map(Column, schedules, signed_figures(scores, dropped), moves)
    return [each for each, broken in zip(columns, scores.violations, strict=True) if not broken]


def figure_names(indexes: Iterable[int]) -> list[str]:
    """The names of these figures, each once. All shares in periods have the same name."""
    return [FIGURE_NAMES[at] for at in sorted({min(at, FIRST_SHARE) for at in indexes})]


class ColumnPool:
    """Every column found so far, by plant. Solves of one fleet share it."""

    def __init__(self, plants: int) -> None:
        self._columns: list[dict[Schedule, Column]] = [{} for _ in range(plants)]
        self._parts: dict[tuple[int, ...], ColumnPool] = {}
        self.bound_cache = BoundCache(plants)

    def of(self, plant: int) -> list[Column]:
        return list(self._columns[plant].values())

    def add(self, plant: int, columns: Iterable[Column]) -> bool:
        """Returns whether any of the columns was new."""
        before = len(self._columns[plant])
        self._columns[plant].update((column.schedule, column) for column in columns)
        return len(self._columns[plant]) > before

    def part(self, plants: Sequence[int]) -> "ColumnPool":
        """The pool of a fleet of only these plants. A column that is added to one is in both."""
        if not (part := self._parts.get(key := tuple(plants))):
            part = self._parts[key] = ColumnPool(len(plants))
            part._columns = [self._columns[plant] for plant in plants]
        return part
