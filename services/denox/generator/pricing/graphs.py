"""The ways through a plant's horizon, laid out for the kernel: stops for work, joined by runs."""

from array import array
from collections.abc import Collection, Sequence
from ctypes import addressof
from itertools import accumulate

from denox.generator.choices import choices_at
from denox.kernel import structs
from denox.model.calendar import Outage
from denox.model.plant import Plant
from denox.model.timelines import Graph, OutagePool, chain, holds
from denox.v1.generator_pb2 import Branch, PlantSearch

_NO_MATCH = 255  # for a slot that the current plan works twice in one outage


class Routes:
    """Stops by date, from the horizon's start."""

    def __init__(
        self,
        plant: Plant,
        outages: Sequence[Outage],
        graph: Graph,
        branches: Sequence[Branch],
        prices: Sequence[float],
        compared: Collection[int],
    ) -> None:
        """`graph` numbers `outages`, and begins with the one that comes first.

        `compared` are those whose work counts as this plant's current plan.
        """
        end = len(graph) + 1
        stops = [
            (
                *(outages[number].first_day, outages[number].end_day),
                *(number, prices[number] if prices else 0.0),
                *choices_at(plant, outages[number], number, branches),
                _current(outages[number]) if number in compared else (),
            )
            for number in graph
        ]
        self._stops = structs.array_of(structs.Stop, [(), *stops])
        stop_of = {number: stop for stop, number in enumerate(graph, 1)}
        legs = [[1], *([stop_of[n] for n in onward] or [end] for onward in graph.values())]
        self._firsts = array("q", accumulate(map(len, legs), initial=0))
        self._legs = array("q", [stop for onward in legs for stop in onward])
        self._struct = structs.Routes(
            end, addressof(self._stops), self._firsts.buffer_info()[0], self._legs.buffer_info()[0]
        )
        self.address = addressof(self._struct)


def all_routes(
    plant: Plant,
    asked: PlantSearch,
    pool: OutagePool | None,
    prices: Sequence[float],
    *,
    count_changes: bool,
) -> list[Routes]:
    """Between them they hold each of the plant's timelines that the branches admit."""
    branches = list(asked.branches)
    own = pool.own[asked.plant] if pool else tuple(range(len(plant.outages)))
    graphs = [chain(own)]
    if pool:
        taken = {b.outage for b in branches if b.HasField("outage") and b.taken}
        taken |= {b.work.outage for b in branches if b.HasField("work") and b.taken}
        taken |= {b.worked_outage for b in branches if b.HasField("worked_outage") and b.taken}
        barred = {b.outage for b in branches if b.HasField("outage") and not b.taken}
        graph = pool.graph(asked.plant, taken, barred)
        if not (taken <= set(own) and barred.isdisjoint(own)) or holds(graph, own):
            graphs = []
        graphs += [graph] if graph else []
    outages, compared = pool.outages if pool else plant.outages, own if count_changes else ()
    return [Routes(plant, outages, graph, branches, prices, compared) for graph in graphs]


def _current(outage: Outage) -> tuple[int, ...]:
    work = [0] * structs.MAX_SLOTS
    for slot, catalyst, _ in outage.work:
        work[slot] = 1 + catalyst if work[slot] in (0, 1 + catalyst) else _NO_MATCH
    return tuple(work)
