"""A simulation that keeps its states after every step, for traces and ledgers."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from denox.kernel.packed import Span
from denox.kernel.reactors import Reactors, States
from denox.model.calendar import Outage
from denox.model.curves import Curve
from denox.model.plant import Plant
from denox.model.schedules import Batch


class Entry(NamedTuple):
    day: float  # its first
    span: Span | None  # None for an outage
    before: States
    after: States


class Journal(Reactors):
    _SHARES_STATES = False

    def __init__(
        self,
        plant: Plant,
        setpoints: Sequence[tuple[Curve, Curve]],
        batch: Batch,
        pauses: Sequence[int] = (),
    ) -> None:
        """No entry goes past one of the days in `pauses`, which rise."""
        super().__init__(plant, setpoints, batch)
        self._pauses = pauses
        self.entries: list[Entry] = []
        self.simulate()

    def _run(self, first_day: float, end_day: float, next_outage: int) -> None:
        days = [first_day, *(day for day in self._pauses if first_day < day < end_day), end_day]
        for span in [span for first, end in pairwise(days) for span in self.packed.cut(first, end)]:
            before = self.states.copy()
            super()._run(span.first_day, span.first_day + span.days, next_outage)
            self.entries.append(Entry(span.first_day, span, before, self.states.copy()))

    def _work(self, index: int, outage: Outage) -> None:
        before = self.states.copy()
        super()._work(index, outage)
        self.entries.append(Entry(outage.first_day, None, before, self.states.copy()))
