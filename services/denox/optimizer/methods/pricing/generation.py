"""Column generation: search at the master's prices until no schedule prices out."""

import math
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.master import Duals, Master, Relaxation
from denox.optimizer.methods.pricing.node import FIRST_EFFORT, LAST_EFFORT, Node

_COLUMNS_PER_SEARCH = 6
_MOST_ROUNDINGS = 64


@dataclass
class Priced:
    """What is proven at one set of prices."""

    duals: Duals
    relaxation: Relaxation | None
    least: Floats  # [plants]: no schedule of the plant has a lower value
    unproven: list[int]  # plants whose search needs more effort
    effort: int = FIRST_EFFORT

    def bound(self, node: Node) -> float:
        """The Lagrangian bound, which holds at any prices.

        Without the objective it bounds the rows' priced excess: above 0, there is no plan.
        """
        return float(self.least.sum() - self.duals.priced_limits(node.problem))


def generate_columns(node: Node) -> Priced | None:
    """Returns the last prices, or None if time ran out between two sets of them."""
    priced = _new_prices(node)
    while priced and not node.done:
        grew = _search(node, priced)
        if node.done:
            break
        if grew and _can_reprice(node) and not _has_converged(node, priced):
            priced = _new_prices(node)
        elif priced.unproven and priced.effort < LAST_EFFORT and not _has_converged(node, priced):
            priced.effort += 1
        else:
            break
    return priced


def _can_reprice(node: Node) -> bool:
    return node.problem.ties_plants and all(node.columns())


def _new_prices(node: Node) -> Priced | None:
    problem = node.problem
    duals, relaxation = Duals.none(problem), None
    if _can_reprice(node):
        relaxation = Master(node.columns(), node.progress, node.services.solver).relax()
        if not relaxation:
            return None
        duals = relaxation.duals
        for plan in islice(product(*relaxation.shares), _MOST_ROUNDINGS):
            node.progress.offer([column for column, _ in plan])
    unknown = np.full(problem.plants, -np.inf)
    return Priced(duals, relaxation, unknown, list(range(problem.plants)))


def _search(node: Node, priced: Priced) -> bool:
    """Look for better schedules of the unproven plants. Returns whether there were any."""
    duals, problem = priced.duals, node.problem
    known = [float(duals.values(problem, some).min(initial=math.inf)) for some in node.columns()]
    ceilings = {plant: known[plant] for plant in priced.unproven}
    wanted = _COLUMNS_PER_SEARCH if problem.ties_plants else 1
    found = node.search(duals, ceilings, priced.effort, wanted)

    columns = node.columns()
    values = [duals.values(problem, some) for some in columns]
    for plant, result in found.items():
        least = min(result.proven_below, values[plant].min(initial=math.inf))
        priced.least[plant] = max(priced.least[plant], least)
    priced.unproven = [plant for plant, result in found.items() if not result.complete]
    if all(columns):
        node.progress.offer([some[v.argmin()] for some, v in zip(columns, values, strict=True)])
    if priced.least.max() == math.inf:
        node.raise_bound(math.inf)
    elif priced.duals.with_objective:
        node.raise_bound(priced.bound(node))
    elif priced.bound(node) > 1e-12 * np.abs(priced.least).sum():
        node.raise_bound(math.inf)
    return any(result.is_new for result in found.values())


def _has_converged(node: Node, priced: Priced) -> bool:
    """Whether the bound is so near the LP's value that more rounds would add next to nothing."""
    if not (priced.relaxation and priced.duals.with_objective):
        return False
    value = priced.relaxation.value
    return value - priced.bound(node) <= node.progress.wanted_gap * abs(value) / 10
