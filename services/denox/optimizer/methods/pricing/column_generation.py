"""Column generation: search at the master's duals until no column has a negative reduced cost."""

import math
from dataclasses import dataclass
from itertools import count, islice, product
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.core.checks import check_bound
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.linear import Box, Relaxation
from denox.optimizer.methods.pricing.node import Node

_COLUMNS_PER_SEARCH, _COLUMNS_WITH_LINKS = 6, 20
_MOST_ROUNDINGS = 64  # how many roundings of each LP solution are offered as plans
_WIDEST_GAP = 5e-3  # however wide a gap is wanted, poorer duals than this make plans hard to find
_FIRST_BOX = 4e-3  # the box's half-width, relative to a plant's share of the objective


@dataclass
class PricingResult:
    """What the searches have proven at one set of duals."""

    duals: Duals
    plant_bounds: Floats  # [plants]: no schedule of the plant has a lower value
    best_known: Floats  # [plants]: the lowest value of a column in the pool
    priced_rhs: float
    level: int  # of the last search
    grew: bool = False  # whether the searches added to the pool

    @property
    def bound(self) -> float:
        """The Lagrangian bound, which holds at any duals.

        Without the objective it bounds the rows' priced excess, and above 0 there is no plan.
        """
        return float(self.plant_bounds.sum() - self.priced_rhs)

    @property
    def size(self) -> float:
        """What the bound's rounding errors are relative to. The charges for sets can cancel."""
        on_sets = 100 * len(self.plant_bounds) * self.duals.stock.sum()
        return float(np.abs(self.plant_bounds).sum() + on_sets)

    @property
    def estimate(self) -> float:
        """What the bound would be if the searches had missed nothing."""
        return float(self.best_known.sum() - self.priced_rhs)


class Generated(NamedTuple):
    priced: PricingResult  # at the best duals
    relaxation: Relaxation | None  # the last LP solution


def generate_columns(
    node: Node, start: Duals | None = None, rounds: int | None = None
) -> Generated:
    """Solve the node's LP relaxation. `start` are duals that were good in a similar node."""
    problem = node.problem
    relaxation = None if start else _solve_master(node)
    if relaxation and not problem.has_links:
        start = relaxation.duals
    elif relaxation and relaxation.duals.with_objective:  # the prices of links start at 0
        start = Duals.zero(problem)._replace(rows=relaxation.duals.rows)
    best = _price(node, start or Duals.zero(problem), relaxation)
    # Boxstep stabilisation. Most links are just used up, so the LP is degenerate, and its own
    # prices on them are all but arbitrary.
    width = _FIRST_BOX * abs(best.estimate) / problem.plants * problem.has_links
    for _ in islice(count(), rounds):
        needs_box = best.duals.with_objective and 0 < width < abs(best.estimate)
        if not (relaxation := _solve_master(node, Box(best.duals, width) if needs_box else None)):
            break
        comparable = best.duals.with_objective and relaxation.duals.with_objective
        if comparable and relaxation.value - best.bound <= _negligible(node, relaxation):
            if not relaxation.is_boxed:
                break
            width *= 5
            continue
        priced = _price(node, relaxation.duals, relaxation)
        if not comparable or priced.estimate > best.estimate:
            best, width = priced, width * 1.3
        else:
            width *= 0.8
        if not priced.grew:
            if not relaxation.is_boxed:
                return Generated(priced if priced.bound > best.bound else best, relaxation)
            width *= 5
    return Generated(
        best, _solve_master(node) if relaxation and relaxation.is_boxed else relaxation
    )


def _solve_master(node: Node, box: Box | None = None) -> Relaxation | None:
    """Solve the restricted master's LP, and offer the plans that its solution can be rounded to."""
    relaxation = node.relax(box) if node.problem.is_coupled else None
    most = 1 if node.problem.stock.row_count else _MOST_ROUNDINGS  # with stock they seldom fit
    for plan in islice(product(*relaxation.shares), most) if relaxation else ():
        node.state.offer([column for column, _ in plan])
    return relaxation


def _price(node: Node, duals: Duals, relaxation: Relaxation | None) -> PricingResult:
    """Search every plant, and again at higher levels for as long as that promises the most."""
    problem, known, cached = node.problem, _best_known(node, duals), node.cached_bounds(duals)
    for plant in np.flatnonzero(cached > known).tolist():  # a fault, unless by rounding
        name = problem.fleet.plants[plant].plant
        check_bound(name, cached[plant], node.pool.of(plant), duals.prices(problem))
    bounds = np.minimum(cached, known)
    priced = PricingResult(duals, bounds, known, duals.priced_rhs(problem), node.first_level)
    wanted = _COLUMNS_WITH_LINKS if problem.has_links else _COLUMNS_PER_SEARCH
    _raise_bound(node, priced)
    rounding = 1e-12 * np.abs(np.nan_to_num(bounds, neginf=0.0))
    unproven = np.flatnonzero(known > bounds + rounding).tolist()
    while unproven and not node.state.gap_closed:
        cutoffs = {plant: float(priced.best_known[plant]) for plant in unproven}
        found, grew = node.search(duals, cutoffs, priced.level, wanted if problem.is_coupled else 1)
        priced.best_known, priced.grew = _best_known(node, duals), priced.grew or grew
        for plant, result in found.items():
            # The schedules below `proven_below` are in the pool now, or are no better than those.
            bounds[plant] = max(bounds[plant], min(result.proven_below, priced.best_known[plant]))
        _raise_bound(node, priced)
        unproven = [plant for plant, result in found.items() if not result.complete]
        if node.done or not unproven or not _needs_higher_level(node, priced, relaxation):
            break
        priced.level += 1
    node.cache_bounds(duals, bounds)
    return priced


def _best_known(node: Node, duals: Duals) -> Floats:
    """Return each plant's lowest value in the pool, and offer the plan of those columns."""
    columns = node.columns()
    values = duals.values(node.problem, columns)
    node.state.offer_lowest(columns, values)
    return np.array([some.min(initial=math.inf) for some in values])


def _raise_bound(node: Node, priced: PricingResult) -> None:
    """There is no plan if a plant has no schedule, or if the least excess is beyond rounding."""
    if priced.plant_bounds.max() == math.inf:
        node.raise_bound(math.inf)
    elif priced.duals.with_objective:
        node.raise_bound(priced.bound)
    elif priced.bound > 1e-12 * priced.size:
        node.raise_bound(math.inf)


def _needs_higher_level(node: Node, priced: PricingResult, relaxation: Relaxation | None) -> bool:
    """Whether a harder search at these duals promises more than a round at new duals."""
    if priced.level >= node.last_level:
        return False
    if math.isinf(priced.estimate) or not node.problem.is_coupled:
        return True
    if not relaxation:
        return not priced.grew
    unproven, to_gain = priced.estimate - priced.bound, relaxation.value - priced.estimate
    if not priced.duals.with_objective:
        return not priced.grew or priced.estimate > 0
    return unproven > max(to_gain, _negligible(node, relaxation) / 2)


def _negligible(node: Node, relaxation: Relaxation) -> float:
    """A distance between the bound and the LP's value that is not worth another round."""
    return min(node.state.wanted_gap, _WIDEST_GAP) * abs(relaxation.value) / 10
