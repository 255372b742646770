"""The change rule `oldest`, as sets of edges of which a flow may use only one."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from denox.model.arrays import Flags
from denox.model.limits.work import passes_over
from denox.optimizer.methods.flow.formulation.network import Network


def conflicts(network: Network, node: int) -> Iterator[Flags]:
    """Yield cliques: edges that end at the node, and edges of another slot that was due first."""
    if not network.plant.settings.oldest_first:
        return
    tails = np.minimum(network.tails, node - 1)
    for worked, other in permutations(range(len(network.plant.slots)), 2):
        ending = (network.slots == worked) & (network.heads == node)
        passing = (network.slots == other) & (network.tails < node) & (node < network.heads)
        barred = _passes_over(network, node, worked, other)
        for due_first in np.unique(barred, axis=0):
            first = ending & (barred >= due_first).all(axis=1)[tails]
            second = passing & due_first[tails]
            if first.any() and second.any():
                yield first | second


def _passes_over(network: Network, node: int, worked: int, other: int) -> Flags:
    """Whether work in slot `worked` at the node breaks the rule, [its tail, the other's tail]."""
    slots, pair = network.plant.slots, np.array([[worked], [other]])
    tails = np.indices((node, node)).reshape(2, -1)
    filled = slots.filled[pair] | (tails > 0)
    since = network.node_clocks[node] - network.node_clocks[tails]
    ages = since + slots.age_hours[pair] * (tails < 1)
    is_worked = np.broadcast_to(pair == worked, tails.shape)
    rising = pair.ravel().argsort()
    broken = passes_over(is_worked[rising], filled[rising], ages[rising])
    return broken.reshape(node, node)
