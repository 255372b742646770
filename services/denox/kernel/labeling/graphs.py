"""Lays out a graph of outages for the kernel, with the work that may be done in each."""

from collections.abc import Collection, Mapping, Sequence
from ctypes import c_int64, pointer
from functools import lru_cache
from itertools import accumulate, chain
from typing import Any, NamedTuple

from denox.kernel import bindings as c
from denox.kernel.structs import array
from denox.model.calendar import Outage
from denox.model.planning.timelines import Graph

_NO_MATCH = 255  # for a slot that the current plan fills with two catalysts in one outage


class Choices(NamedTuple):
    """The work that may be done in one outage."""

    most_actions: int  # -1 if there is no choice at all, not even to do nothing
    must_work: bool
    oldest_first: bool
    may_add: int  # a bit for each slot
    may_change: int
    allowed: tuple[int, ...]  # for each slot, a bit for each catalyst
    required: tuple[int, ...] = ()  # for each slot, 1 + its catalyst, or 0

    def catalysts(self, slot: int) -> list[int]:
        bits = self.allowed[slot]
        return [catalyst for catalyst in range(bits.bit_length()) if bits >> catalyst & 1]


def pack_graph(
    graph: Graph,
    outages: Sequence[Outage],
    choices: Mapping[int, Choices],
    prices: Sequence[float],
    compared: Collection[int],
) -> Any:
    """Return a pointer to the kernel's Graph. The graph's numbers index the other arguments.

    Work that differs from that listed in a `compared` outage counts as a change of plan.
    """
    stops = [c.Stop()]  # the horizon's start
    for number in graph:
        outage = outages[number]
        stop = c.Stop(first_day=outage.first_day, end_day=outage.end_day, number=number)
        stop.price, stop.choices = (
            prices[number] if number < len(prices) else 0.0,
            _pack(choices[number]),
        )
        for slot, catalyst, _ in outage.work if number in compared else ():
            is_unique = stop.current[slot] in (0, 1 + catalyst)
            stop.current[slot] = 1 + catalyst if is_unique else _NO_MATCH
        stops.append(stop)
    stop_of, end = {number: stop for stop, number in enumerate(graph, 1)}, len(stops)
    arcs = [[1], *([stop_of[n] for n in onward] or [end] for onward in graph.values())]
    struct = c.Graph(
        end=end,
        stops=array(c.Stop, stops),
        first_arc=array(c_int64, [*accumulate(map(len, arcs), initial=0)]),
        arc_to=array(c_int64, [*chain(*arcs)]),
    )
    return pointer(struct)


@lru_cache(maxsize=256)  # most outages leave the same choices
def _pack(choices: Choices) -> c.Choices:
    return c.Choices(**choices._asdict())
