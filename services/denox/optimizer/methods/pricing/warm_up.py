"""Heuristic pricing, which goes before the exact rounds where the master has many rows."""

from itertools import islice

from denox.optimizer.master.duals import Duals
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.known_columns import find_plans
from denox.optimizer.methods.pricing.node import Node

_NODES_PER_STEP, _MOST_STEPS = 100, 10  # of branch-and-bound, until there is a plan
_LEVEL_FOR_PROOFS = 2  # the rounds that follow are for the bound, which lower levels seldom prove


def warm_up(node: Node) -> Duals | None:
    """Bring the duals near their optimum, and look for a first plan there.

    One round at every setpoint comes first. It gives a bound, and a column for every plant.
    Returns None if the LP is still infeasible.
    """
    node.first_level = 0
    generate_columns(node, rounds=0)
    node.first_level = _LEVEL_FOR_PROOFS
    duals = generate_columns(node.heuristic()).priced.duals
    if not duals.with_objective:
        return None
    if master := node.master():
        find_plans(node, duals, node.columns())
        for _ in islice(master.branch(duals, _NODES_PER_STEP), _MOST_STEPS):
            if node.state.plan:
                break
    return duals
