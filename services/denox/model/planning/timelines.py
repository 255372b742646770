"""The timelines of pooled outages that a plant may take (the dissertation's Algorithms 1 and 2)."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from denox.model.calendar import Outage

Timeline = tuple[int, ...]  # numbers in the pool, rising
# For each outage, by rising number, those that may follow it; a timeline ends where none may.
Graph = dict[int, list[int]]


@dataclass(frozen=True)
class OutagePool:
    outages: tuple[Outage, ...]  # by first day, then by plant
    own: tuple[Timeline, ...]  # for each plant
    window_days: tuple[int, int]  # both included
    retiring: frozenset[int] = frozenset()  # plants that keep their own outages, and lend none
    # For each plant, the first day of its first outage in the tail, which no other may overlap.
    tail_days: tuple[float, ...] = ()

    @cached_property
    def _ends(self) -> tuple[set[int], set[int]]:
        """The outages that are some plant's first, and some plant's last."""
        lent = [own for plant, own in enumerate(self.own) if own and plant not in self.retiring]
        return {own[0] for own in lent}, {own[-1] for own in lent}

    @cached_property
    def _held(self) -> set[int]:
        """The outages that no other plant may take: first, locked, or of a plant that retires."""
        locked = {number for number, outage in enumerate(self.outages) if outage.locked}
        return self._ends[0].union(locked, *(self.own[plant] for plant in self.retiring))

    def most_days_down(self, horizon_days: int) -> int:
        """An upper bound on any timeline's days in outage, from the most outages it can have."""
        count = max(2 + horizon_days // (1 + self.window_days[0]), *map(len, self.own))
        return sum(sorted((outage.days for outage in self.outages), reverse=True)[:count])

    def graph(self, plant: int, taken: Collection[int] = (), barred: Collection[int] = ()) -> Graph:
        """The plant's sequences within the window that have all of `taken` and none of `barred`.

        They begin with the graph's first outage, and none is a dead end. The plant's own timeline
        is among them only if it keeps to the window.
        """
        own, lasts = self.own[plant], self._ends[1]
        needed = sorted({*taken, *(number for number in own if self.outages[number].locked)})
        if not own or plant in self.retiring or (needed and needed[0] < own[0]):
            return {}
        closed = (self._held - set(own)) | set(barred)
        if self.tail_days:
            closed |= {n for n, o in enumerate(self.outages) if o.end_day > self.tail_days[plant]}
        first_days = [outage.first_day for outage in self.outages]
        onward: Graph = {}
        for number in reversed(range(own[0], len(self.outages))):
            due = needed[bisect_right(needed, number) :][:1]  # the next that may not be skipped
            if number in closed or (number in lasts and due):
                continue
            earliest, latest = (self.outages[number].end_day + days for days in self.window_days)
            window = range(bisect_left(first_days, earliest), bisect_right(first_days, latest))
            nexts = [n for n in window if n in onward and (not due or n <= due[0])]
            if nexts or number in lasts:
                onward[number] = [] if number in lasts else nexts
        reached, graph = {own[0]}, {}
        for number in sorted(onward):
            if number in reached:
                graph[number] = onward[number]
                reached.update(onward[number])
        return graph

    def timelines(self, plant: int) -> Iterator[Timeline]:
        """Every timeline of the plant once, starting with its own."""
        own, graph = self.own[plant], self.graph(plant)
        yield own
        begun: list[Timeline] = [(own[0],)] if graph else []
        while begun:
            timeline = begun.pop()
            begun.extend((*timeline, number) for number in reversed(graph[timeline[-1]]))
            if not graph[timeline[-1]] and timeline != own:
                yield timeline


def chain(timeline: Timeline) -> Graph:
    """The graph whose only sequence is this timeline."""
    return {number: list(timeline[at + 1 : at + 2]) for at, number in enumerate(timeline)}


def followed_by(graph: Graph, tail: Timeline) -> Graph:
    """The graph in which every sequence goes on through these outages."""
    return {number: onward or list(tail[:1]) for number, onward in graph.items()} | chain(tail)


def holds(graph: Graph, timeline: Timeline) -> bool:
    """Whether a timeline that begins with the graph's first outage is one of its sequences."""
    steps = pairwise(timeline)
    ends = bool(timeline) and graph.get(timeline[-1]) == []
    return ends and all(following in graph.get(number, ()) for number, following in steps)
