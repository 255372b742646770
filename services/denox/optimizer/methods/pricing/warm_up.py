"""Heuristic pricing, which goes before the exact rounds where the master has many rows."""

from denox.optimizer.master.duals import Duals
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.known_columns import find_plans
from denox.optimizer.methods.pricing.node import Node


def warm_up(node: Node) -> Duals | None:
    """Bring the duals near their optimum, and look for a first plan there.

    One round at every setpoint comes first. It gives a bound, and a column for every plant.
    Returns None if the LP is still infeasible.
    """
    usual_level, node.first_level = node.first_level, 0
    generate_columns(node, rounds=0)
    node.first_level = usual_level
    duals = generate_columns(node.heuristic()).priced.duals
    if duals.with_objective and not node.done and all(columns := node.columns()):
        find_plans(node, duals, columns)
    return duals if duals.with_objective else None
