"""The graphs of outages that a plant's search follows. Each path through one is a timeline."""

from collections.abc import Sequence

from denox.model.planning.timelines import Graph, OutagePool, chain, holds
from denox.v1.generator_pb2 import Branch


def pooled_graphs(pool: OutagePool, plant: int, branches: Sequence[Branch]) -> list[Graph]:
    """Return graphs that between them hold each timeline that the branches admit.

    The plant's own timeline is always open to it, but is in the pool's graph only if it keeps to
    the window between outages. If it does not, it gets a graph to itself.
    """
    taken = {b.outage for b in branches if b.HasField("outage") and b.taken}
    taken |= {b.work.outage for b in branches if b.HasField("work") and b.taken}
    taken |= {b.worked_outage for b in branches if b.HasField("worked_outage") and b.taken}
    taken &= set(range(len(pool.outages)))  # the others are in the tail
    barred = {b.outage for b in branches if b.HasField("outage") and not b.taken}
    own, graph = pool.own[plant], pool.graph(plant, taken, barred)
    is_apart = taken <= set(own) and barred.isdisjoint(own) and not holds(graph, own)
    return ([chain(own)] if is_apart else []) + ([graph] if graph else [])
