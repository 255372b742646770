"""A heuristic for shared warehouses: each plant in turn plans with the sets that the others leave.

Few plans can be made of the LP's columns, because each counts on sets from a blend of the others.
The columns that are found here fit together.
"""

import numpy as np

from denox.optimizer.core.columns import Column
from denox.optimizer.master.duals import Duals
from denox.optimizer.methods.pricing.node import Node

_MOST_SWEEPS, _COLUMNS_PER_SEARCH = 4, 5

PartialPlan = list[Column | None]


def descend(node: Node, duals: Duals) -> None:
    """Sweep at these duals until nothing changes, and then again with no price on sets.

    A price makes a plant leave sets for those that come after it.
    """
    plan: PartialPlan = [None] * node.problem.plants
    unpriced = duals._replace(stock=np.zeros_like(duals.stock))
    for prices in (duals, unpriced) if duals.stock.any() else (unpriced,):
        for _ in range(_MOST_SWEEPS):
            if not _sweep(node, prices, plan):
                break


def _sweep(node: Node, duals: Duals, plan: PartialPlan) -> bool:
    """Re-plan every plant, one of each warehouse at a time. Returns whether the plan changed."""
    stock, before = node.problem.stock, plan.copy()
    warehouses = stock.warehouses.values()
    apart = [at for at in range(len(plan)) if not stock.warehouse_of(at)]
    for step in range(max(len(each.plants) for each in warehouses)):
        if node.done:
            return False
        limits = {}
        for each in (each for each in warehouses if step < len(each.plants)):
            plant = each.plants[step]
            others = [column for at in each.plants if at != plant and (column := plan[at])]
            limits[plant] = each.limits.with_values(each.spare(others))
        _replan(
            node.heuristic().trial(limits=limits), duals, plan, [*limits, *(() if step else apart)]
        )
        if all(plan):
            node.state.offer([column for column in plan if column])
    return any(old is not new for old, new in zip(before, plan, strict=True))


def _replan(trial: Node, duals: Duals, plan: PartialPlan, plants: list[int]) -> None:
    known = trial.best_columns(duals, plants)
    cutoffs = {plant: value for plant, (_, value) in known.items()}
    trial.search(duals, cutoffs, trial.last_level, _COLUMNS_PER_SEARCH)
    for plant, (column, _) in trial.best_columns(duals, plants).items():
        plan[plant] = column or plan[plant]
