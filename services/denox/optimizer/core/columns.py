"""Schedules that the simulator has scored and found within their plant's limits."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.model.schedules import Schedule
from denox.optimizer.core.bound_cache import BoundCache
from denox.v1.generator_pb2 import Prices
from denox.v1.simulator_pb2 import Scores

# The figures that objectives and fleet-wide limits are made of, as Scores and Prices name them.
FIGURES = ("cost_usd", "nox_removed_tons", "generation_mwh", "avg_rp", "nox_inlet_tons")
SIGNS = np.array([1.0, -1.0, -1.0, -1.0, 1.0])  # with these, less is better in each
# In a fleet with a change penalty or with limits on its periods, more figures follow those: the
# changed outages, and then the share in each such limit.
CHANGES, FIRST_SHARE = len(FIGURES), len(FIGURES) + 1


class Column(NamedTuple):
    schedule: Schedule
    figures: Floats  # times SIGNS


def figures_of(columns: Sequence[Column], width: int = len(FIGURES)) -> Floats:
    """[columns, figures]. The width matters only where there is no column."""
    return np.array([column.figures for column in columns]) if columns else np.zeros((0, width))


def weights_of(figure: str) -> Floats:
    """Weights that pick out one figure. Those left off the end count as 0."""
    return np.array([float(each == figure) for each in FIGURES])


def signed_figures(scores: Scores, dropped: int = 0) -> Floats:
    """[schedules, figures]. `dropped` outages with work are not on the schedules' timeline."""
    figures = np.array([np.asarray(getattr(scores, f)) for f in FIGURES]).T * SIGNS
    if not (scores.changed_outages or scores.period_shares):
        return np.asarray(figures)
    changes = np.asarray(scores.changed_outages) + dropped if scores.changed_outages else 0.0
    shares = np.asarray(scores.period_shares).reshape(len(figures), -1)
    return np.column_stack([figures, np.broadcast_to(changes, len(figures)), shares])


def as_prices(weights: Floats, outages: Sequence[float] = ()) -> Prices:
    listed = weights.tolist()
    return Prices(
        **dict(zip((*FIGURES, "changed_outages"), listed, strict=False)),
        period_shares=listed[FIRST_SHARE:],
        outages=outages,
    )


def as_list_by(figures: Iterable[int]) -> list[str]:
    names = (*FIGURES, "changed_outages", "period_shares")
    return sorted({f"FIGURE_{names[min(figure, FIRST_SHARE)].upper()}" for figure in figures})


class ColumnPool:
    """Every column met so far, plant by plant."""

    def __init__(self, plants: int) -> None:
        self._columns: list[dict[Schedule, Column]] = [{} for _ in range(plants)]
        self.bound_cache = BoundCache(plants)

    def of(self, plant: int) -> list[Column]:
        return list(self._columns[plant].values())

    def has(self, plant: int, schedule: Schedule) -> bool:
        return schedule in self._columns[plant]

    def add(self, plant: int, columns: Iterable[Column]) -> None:
        self._columns[plant].update((column.schedule, column) for column in columns)
