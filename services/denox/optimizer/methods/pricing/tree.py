"""The branch-and-price tree. Most solves end at its root."""

import heapq
import math
from itertools import count

from denox.optimizer.columns import Pool
from denox.optimizer.methods.pricing.branching import Decision, split
from denox.optimizer.methods.pricing.generation import generate_columns
from denox.optimizer.methods.pricing.listing import close_gap
from denox.optimizer.methods.pricing.node import Node
from denox.optimizer.progress import Progress
from denox.optimizer.services import Services


def solve(progress: Progress, services: Services, pool: Pool) -> None:
    """Take the node with the lowest bound, until no node can hold a better plan."""
    order = count()
    open_: list[tuple[float, int, tuple[Decision, ...]]] = [(progress.bound, next(order), ())]
    closed = math.inf  # the lowest bound of the nodes that are finished with
    while open_ and not progress.done:
        bound, _, decisions = heapq.heappop(open_)
        elsewhere = min(closed, open_[0][0] if open_ else math.inf)
        node = Node(progress, services, pool, decisions, bound, elsewhere)
        children = _explore(node)
        for decision in children:
            heapq.heappush(open_, (node.bound, next(order), (*decisions, decision)))
        if not children:
            closed = min(closed, node.bound)


def _explore(node: Node) -> tuple[Decision, ...]:
    """Bound a node as well as can be done. Returns the branches that it needs, if any."""
    priced = generate_columns(node)
    if node.done or not priced or not priced.relaxation:
        return ()
    branches = split(priced.relaxation)
    close_gap(node, priced, can_branch=bool(branches))
    return () if node.done else branches
