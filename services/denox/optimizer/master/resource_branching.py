"""Branch-and-bound over known columns, which branches on how much of a row one plant uses.

The LP blends a schedule that buys a layer this year with one that buys it the next. A MIP solver
bars one of the two columns, and the LP takes a near twin in its place. A branch on the plant's use
of the year's budget moves all such columns at once, and leaves that much less for the others.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats, Ints
from denox.optimizer.master.knapsack import Knapsack
from denox.optimizer.master.sifting import Sifted, sift
from denox.optimizer.mip.simplex import Simplex
from denox.rpc.deadline import Deadline

_LEAST_WEIGHT = 0.02  # of a row that has no price, against the highest price


class _Node(NamedTuple):
    bound: float
    order: int
    columns: Ints  # those that are still open
    prices: Floats  # its parent's


class ResourceBranching:
    """`offer` takes a column for each plant. `cutoff` gives the bound at which a node is pruned."""

    def __init__(
        self,
        knapsack: Knapsack,
        prices: Floats,
        offer: Callable[[Ints], object],
        cutoff: Callable[[], float],
    ) -> None:
        self._knapsack, self._offer, self._wanted = knapsack, offer, cutoff
        self._simplex, self._order = Simplex(), count(1)
        self._open = [_Node(-math.inf, 0, np.arange(len(knapsack.costs), dtype=np.int32), prices)]
        self._closed = math.inf  # the lowest bound of all that was pruned
        # A bound above this proves that a node has no plan.
        self._dearest = float(np.maximum.reduceat(knapsack.costs, knapsack.firsts).sum()) + 1
        self.nodes = 0

    @property
    def bound(self) -> float:
        """No plan of these columns costs less, but for those that were offered."""
        return min(self._closed, self._open[0].bound if self._open else math.inf)

    @property
    def finished(self) -> bool:
        return not self._open or self._open[0].bound >= self._cutoff()

    def run(self, nodes: int, deadline: Deadline) -> None:
        """Take the node of lowest bound and dive from it, until about so many more are explored."""
        last = self.nodes + nodes
        while self.nodes < last and not (self.finished or deadline.expired):
            children = [heapq.heappop(self._open)]
            while children:
                node, *others = children
                for other in others:
                    heapq.heappush(self._open, other)
                if (explored := self._explore(node, deadline)) is None:
                    heapq.heappush(self._open, node)
                    return
                children = explored

    def _cutoff(self) -> float:
        return min(self._wanted(), self._dearest)

    def _prune(self, bound: float) -> None:
        if bound < self._dearest:
            self._closed = min(self._closed, bound)

    def _explore(self, node: _Node, deadline: Deadline) -> list[_Node] | None:
        """Returns the node's children, the likelier first. None if it was stopped."""
        self.nodes += 1
        columns, knapsack = node.columns, self._knapsack.of(node.columns)
        while not (fits := knapsack.fitting()).all():
            columns, knapsack = columns[fits], knapsack.of(fits)
            if len(knapsack.firsts) < len(self._knapsack.firsts):
                return []
        if not (lp := sift(knapsack, node.prices, self._cutoff(), self._simplex, deadline)):
            return None
        bound = max(node.bound, lp.bound)
        if bound < self._cutoff():
            self._offer(columns[_rounded(knapsack, lp)])
        if bound >= self._cutoff():
            self._prune(bound)
            return []
        # Reduced-cost fixing: a plan costs at least the bound plus that of each of its columns.
        is_open = lp.bound + lp.reduced_costs < self._cutoff()
        self._prune(lp.bound + lp.reduced_costs[~is_open].min(initial=math.inf))
        sides = (side & is_open for side in _sides(knapsack, lp))
        return [
            _Node(bound, next(self._order), columns[side], lp.prices)
            for side in sides
            if np.logical_or.reduceat(side, knapsack.firsts).all()
        ]


def _rounded(knapsack: Knapsack, lp: Sifted) -> Ints:
    """Each plant's column with the largest share."""
    order = np.lexsort((-lp.shares, plants := knapsack.plants[lp.used]))
    return lp.used[order[np.flatnonzero(np.diff(plants, prepend=-1))]]


def _sides(knapsack: Knapsack, lp: Sifted) -> list[Flags]:
    """Split one plant's columns in two. There are no sides if each plant has only one column."""
    plants, use = knapsack.plants[lp.used], knapsack.use[lp.used]
    firsts = np.flatnonzero(np.diff(plants, prepend=-1))
    means = np.add.reduceat(lp.shares[:, None] * use, firsts)
    spreads = np.add.reduceat(lp.shares[:, None] * np.abs(use - means[plants]), firsts)
    is_split = (np.minimum.reduceat(use, firsts) <= means) & (
        means < np.maximum.reduceat(use, firsts)
    )
    is_split &= np.minimum.reduceat(use, firsts) < np.maximum.reduceat(use, firsts)
    scores = is_split * spreads * (lp.prices + _LEAST_WEIGHT * lp.prices.max(initial=0) + 1e-9)
    if scores.any():
        plant, row = np.unravel_index(scores.argmax(), scores.shape)
        is_low = knapsack.use[:, row] <= means[plant, row]
    else:  # the LP is whole, and yet it settles nothing: a row is broken by a hair
        sizes = np.diff(knapsack.firsts, append=len(knapsack.plants))
        if sizes[plant := sizes.argmax()] == 1:
            return []
        is_low = np.arange(len(knapsack.plants)) < knapsack.firsts[plant] + sizes[plant] // 2
    low_share = lp.shares[(plants == plant) & is_low[lp.used]].sum()
    sides = [(knapsack.plants != plant) | side for side in (is_low, ~is_low)]
    return sides if low_share >= 0.5 else sides[::-1]
