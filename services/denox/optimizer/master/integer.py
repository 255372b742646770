"""The master as an integer program. The caller has already scaled its entries."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.optimizer.master.links import Links
from denox.optimizer.mip import Program
from denox.optimizer.mip.program import Entries


class IntegerMaster:
    """Chooses one column for each plant.

    To break symmetry, plants whose columns have the same entries can form one group, with an
    integer count for each column. Otherwise the solver would try every permutation of them.
    """

    def __init__(self, entries: Floats, plant: Ints, rhs: Floats, *, grouped: bool) -> None:
        """`entries` is [1 + rows, columns], the objective first; columns are sorted by `plant`."""
        groups: dict[bytes | int, list[Ints]] = {}
        by_plant = np.split(np.arange(len(plant)), np.flatnonzero(np.diff(plant)) + 1)
        for number, places in enumerate(by_plant):
            if grouped:
                places = places[np.lexsort(entries[:, places])]
            key = entries[:, places].tobytes() if grouped else number
            groups.setdefault(key, []).append(places)
        self._groups = list(groups.values())
        self.has_groups = len(self._groups) <= plant[-1]
        self.program = Program()
        for members in self._groups:
            size, costs = len(members), entries[0, members[0]].tolist()
            variables = [self.program.add_variable(cost, upper=size) for cost in costs]
            self.program.add_row(variables, [1.0] * len(variables), "==", size)
        self._places = np.concatenate([members[0] for members in self._groups])
        for row, limit in zip(entries[1:, self._places].tolist(), rhs.tolist(), strict=True):
            self.program.add_row(range(len(row)), row, "<=", limit)

    def add_links(self, links: Links, entries: Entries) -> None:
        """`entries` has the columns' use of the links. There must be no groups."""
        carries = links.carry_entries().shifted(0, len(self.program.costs))
        for _ in links.carrying:
            self.program.add_variable(0.0, upper=math.inf, integer=False)
        rows, variables, values = Entries.joined([entries, carries])
        order = rows.argsort(kind="stable")
        by_row = np.split(order, rows[order].searchsorted(np.arange(1, len(links))))
        for own, supply in zip(by_row, links.supply.tolist(), strict=True):
            if own.size:
                self.program.add_row(variables[own].tolist(), values[own].tolist(), "<=", supply)

    def at_most(self, places: Iterable[int], count: int) -> None:
        """Allow at most `count` of the columns at these positions. There must be no groups."""
        variables = np.flatnonzero(np.isin(self._places, list(places))).tolist()
        self.program.add_row(variables, [1.0] * len(variables), "<=", count)

    def chosen(self, values: Floats) -> Sequence[int]:
        """The position of each plant's column in this solution."""
        counts, first = values.round().astype(np.intp), 0
        chosen: list[int] = []
        for members in self._groups:
            size = len(members[0])
            picks = np.repeat(np.arange(size), counts[first : first + size])
            chosen += [int(places[pick]) for places, pick in zip(members, picks, strict=True)]
            first += size
        return sorted(chosen)
