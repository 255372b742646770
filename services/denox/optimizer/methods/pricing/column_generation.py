"""Column generation: search at the master's prices until no schedule prices out."""

import math
from dataclasses import dataclass
from itertools import count, islice, product
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.master.master import Box, Duals, Master, Relaxation
from denox.optimizer.methods.pricing.node import Node

_COLUMNS_PER_SEARCH = 6
_COLUMNS_PER_POOLED_SEARCH = 20
_MOST_ROUNDINGS = 64
_FIRST_BOX = 4e-3  # of a plant's share of the objective


@dataclass
class PricingResult:
    """What is proven at one set of prices."""

    duals: Duals
    plant_bounds: Floats  # [plants]: no schedule of the plant has a lower value
    known: Floats  # [plants]: the value of the best one in the pool
    priced_rhs: float
    effort: int
    grew: bool = False  # whether the searches added to the pool

    @property
    def bound(self) -> float:
        """The Lagrangian bound, which holds at any prices.

        Without the objective it bounds the rows' priced excess: above 0, there is no plan.
        """
        return float(self.plant_bounds.sum() - self.priced_rhs)

    @property
    def estimate(self) -> float:
        """What the bound would be if the searches had missed nothing."""
        return float(self.known.sum() - self.priced_rhs)


class Generated(NamedTuple):
    priced: PricingResult  # the best prices
    relaxation: Relaxation | None  # the last LP


def generate_columns(
    node: Node, start: Duals | None = None, rounds: int | None = None
) -> Generated:
    """`start` holds prices that were good in a node like this one."""
    problem = node.problem
    relaxation = None if start else _relax(node)
    if relaxation and not problem.pooled_outages:
        start = relaxation.duals
    elif relaxation and relaxation.duals.with_objective:  # `_steadied` says why not its outages'
        start = Duals.zero(problem)._replace(rows=relaxation.duals.rows)
    best = _price(node, start or Duals.zero(problem), relaxation)
    width = _FIRST_BOX * abs(best.estimate) / problem.plants
    for _ in islice(count(), rounds):
        if node.done or not (relaxation := _relax(node)) or _has_converged(node, best, relaxation):
            break
        duals, is_boxed = _boxstep_duals(node, relaxation, best, width)
        priced = _price(node, duals, relaxation)
        if (
            not (duals.with_objective and best.duals.with_objective)
            or priced.estimate > best.estimate
        ):
            best, width = priced, width * 1.3
        else:
            width *= 0.8
        if not priced.grew:
            if not is_boxed:
                return Generated(priced if priced.bound > best.bound else best, relaxation)
            width *= 5
    return Generated(best, relaxation)


def _relax(node: Node) -> Relaxation | None:
    if node.done or not node.problem.is_coupled or not all(columns := node.columns()):
        return None
    relaxation = Master(columns, node.state, node.backends.solver).solve_relaxation()
    for plan in islice(product(*relaxation.shares), _MOST_ROUNDINGS) if relaxation else ():
        node.state.offer([column for column, _ in plan])
    return relaxation


def _boxstep_duals(
    node: Node, relaxation: Relaxation, best: PricingResult, width: float
) -> tuple[Duals, bool]:
    """The next prices, and whether they were held near the best ones.

    Nearly every pooled outage is taken, so the LP's own prices on them are all but arbitrary.
    """
    boxable = relaxation.duals.with_objective and best.duals.with_objective
    if node.problem.pooled_outages and boxable and 0 < width < abs(relaxation.value):
        master = Master(node.columns(), node.state, node.backends.solver)
        if duals := master.duals_within(Box(best.duals.outages, width)):
            return duals, True
    return relaxation.duals, False


def _price(node: Node, duals: Duals, relaxation: Relaxation | None) -> PricingResult:
    """Search every plant, and again with more effort while that is where most is to gain."""
    problem = node.problem
    known = _best_known(node, duals)
    least = np.minimum(node.proven_before(duals), known)
    priced = PricingResult(duals, least, known, duals.priced_rhs(problem), node.first_level)
    wanted = _COLUMNS_PER_POOLED_SEARCH if problem.pooled_outages else _COLUMNS_PER_SEARCH
    _raise_bound(node, priced)
    rounding = 1e-12 * np.abs(np.nan_to_num(least, neginf=0.0))
    unproven = np.flatnonzero(known > least + rounding).tolist()
    while unproven and not node.state.gap_closed:
        ceilings = {plant: float(priced.known[plant]) for plant in unproven}
        found = node.search(duals, ceilings, priced.effort, wanted if problem.is_coupled else 1)
        priced.known = _best_known(node, duals)
        priced.grew |= any(result.is_new for result in found.values())
        for plant, result in found.items():
            least[plant] = max(least[plant], min(result.proven_below, priced.known[plant]))
        _raise_bound(node, priced)
        unproven = [plant for plant, result in found.items() if not result.complete]
        if node.done or not unproven or not _needs_higher_level(node, priced, relaxation):
            break
        priced.effort += 1
    node.remember(duals, least)
    return priced


def _best_known(node: Node, duals: Duals) -> Floats:
    """Each plant's least value in the pool. The plan of those columns is offered."""
    columns = node.columns()
    values = [duals.values(node.problem, some) for some in columns]
    if all(columns):
        node.state.offer([some[v.argmin()] for some, v in zip(columns, values, strict=True)])
    return np.array([some.min(initial=math.inf) for some in values])


def _raise_bound(node: Node, priced: PricingResult) -> None:
    """There is no plan if a plant has no schedule, or if the least excess is beyond rounding."""
    if priced.plant_bounds.max() == math.inf:
        node.raise_bound(math.inf)
    elif priced.duals.with_objective:
        node.raise_bound(priced.bound)
    elif priced.bound > 1e-12 * np.abs(priced.plant_bounds).sum():
        node.raise_bound(math.inf)


def _needs_higher_level(node: Node, priced: PricingResult, relaxation: Relaxation | None) -> bool:
    if priced.effort == node.last_level:
        return False
    if math.isinf(priced.estimate) or not node.problem.is_coupled:
        return True
    if not relaxation:
        return not priced.grew
    unproven, to_gain = priced.estimate - priced.bound, relaxation.value - priced.estimate
    if not priced.duals.with_objective:
        return not priced.grew or priced.estimate > 0
    return unproven > max(to_gain, _close_enough(node, relaxation) / 2)


def _close_enough(node: Node, relaxation: Relaxation) -> float:
    return node.state.wanted_gap * abs(relaxation.value) / 10


def _has_converged(node: Node, best: PricingResult, relaxation: Relaxation) -> bool:
    """Whether the bound is so near the LP's value that more rounds would add next to nothing."""
    with_objective = best.duals.with_objective and relaxation.duals.with_objective
    return with_objective and relaxation.value - best.bound <= _close_enough(node, relaxation)
