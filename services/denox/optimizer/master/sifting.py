"""Solves the LP of a knapsack by sifting: on a few columns and rows, adding those it misses."""

import math
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.optimizer.master.knapsack import Knapsack
from denox.optimizer.mip.program import Entries
from denox.optimizer.mip.simplex import Simplex
from denox.rpc.deadline import Deadline

_COLUMNS_AT_ONCE, _ROWS_AT_ONCE = 120, 12
_IN_USE, _SLACK = 1e-7, 1e-8
# The price of exceeding a row, in the knapsack's units. It keeps every LP feasible.
_PENALTY = 1e7


class Sifted(NamedTuple):
    prices: Floats  # [rows]
    bound: float  # the Lagrangian bound at those prices, so it does not rest on the solver
    reduced_costs: Floats  # [columns]
    used: Ints  # the columns that have a share, in rising order
    shares: Floats


def sift(
    knapsack: Knapsack, prices: Floats, cutoff: float, simplex: Simplex, deadline: Deadline
) -> Sifted | None:
    """Start from these prices, and stop once the bound reaches `cutoff`. None if it is stopped."""
    _, reduced = knapsack.priced(prices)
    bases, rows = knapsack.cheapest(reduced), prices > 0
    is_in = np.zeros(len(reduced), bool)
    is_in[_lowest(reduced, len(bases) + _COLUMNS_AT_ONCE)] = is_in[bases] = True
    while solved := _solve(
        knapsack, bases, np.flatnonzero(is_in), np.flatnonzero(rows), simplex, deadline
    ):
        prices, used, shares = solved
        bound, reduced = knapsack.priced(prices)
        # A column is missed if it beats all of its plant's that are in the LP.
        gains = (
            reduced
            - np.minimum.reduceat(np.where(is_in, reduced, math.inf), knapsack.firsts)[
                knapsack.plants
            ]
        )
        missed = _lowest(gains, _COLUMNS_AT_ONCE)
        missed = missed[gains[missed] < -_SLACK]
        excess = np.where(rows, 0.0, shares @ knapsack.use[used] - knapsack.rhs)
        broken = _lowest(-excess, _ROWS_AT_ONCE)
        broken = broken[excess[broken] > _SLACK]
        if bound >= cutoff or not (missed.size or broken.size):
            return Sifted(prices, bound, reduced, used, shares)
        is_in[missed] = rows[broken] = True
    return None


def _lowest(values: Floats, count: int) -> Ints:
    return values.argpartition(count)[:count] if count < len(values) else np.arange(len(values))


def _solve(
    knapsack: Knapsack, bases: Ints, columns: Ints, rows: Ints, simplex: Simplex, deadline: Deadline
) -> tuple[Floats, Ints, Floats] | None:
    """Returns the prices, the columns in use and their shares.

    A variable is the share of a plant that leaves its base column for another. So a plant that has
    no other here needs no row.
    """
    others = columns[columns != bases[knapsack.plants[columns]]]
    movers, places = np.unique(knapsack.plants[others], return_inverse=True)
    own_bases, count = bases[movers][places], len(others)
    changes = (knapsack.use[others] - knapsack.use[own_bases])[:, rows]
    room = (knapsack.rhs - knapsack.use[bases].sum(axis=0))[rows]
    prices, taken = np.zeros(len(knapsack.rhs)), np.zeros(count)
    if count or rows.size:
        variables, at = changes.nonzero()
        parts = (
            Entries(at, variables, changes[variables, at]),
            Entries(len(rows) + places, np.arange(count), np.ones(count)),
            Entries(np.arange(len(rows)), count + np.arange(len(rows)), -np.ones(len(rows))),
        )
        costs = np.append(
            knapsack.costs[others] - knapsack.costs[own_bases], np.full(len(rows), _PENALTY)
        )
        simplex.start(
            np.full(len(rows) + len(movers), -math.inf), np.append(room, np.ones(len(movers)))
        )
        simplex.add_variables(len(costs), Entries.joined(parts))
        solution = simplex.solve(costs, np.full(len(costs), math.inf), deadline)
        if solution.values is None or solution.duals is None:
            return None
        prices[rows], taken = np.maximum(0.0, -solution.duals[: len(rows)]), solution.values[:count]
    shares = np.zeros(len(knapsack.costs))
    shares[others], shares[bases] = (
        taken,
        1 - np.bincount(knapsack.plants[others], taken, len(bases)),
    )
    used = np.flatnonzero(shares > _IN_USE)
    return prices, used, shares[used]
