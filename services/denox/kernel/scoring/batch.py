"""One plant's calendar in simpy, carrying a whole batch of schedules through the kernel."""

from collections.abc import Generator, Sequence
from ctypes import addressof
from typing import Any, NamedTuple

import numpy as np
import simpy
from numpy.typing import NDArray

from denox import kernel
from denox.kernel import structs
from denox.kernel.physics.curves import address_of
from denox.kernel.physics.plant import pack
from denox.model.arrays import Floats
from denox.model.calendar import Outage
from denox.model.curves import Curve
from denox.model.periods import PeriodResource
from denox.model.plant import Plant
from denox.model.schedules import Batch

Events = Generator[simpy.Event, None, None]
States = NDArray[Any]  # an entry for each schedule, with the fields of the kernel's Reactor

COSTS = ("work_usd", "reagent_usd", "fan_usd", "lost_power_usd", "allowance_usd")
FIGURES = np.dtype(structs.Figures).names or ()  # as Scores and PlantPlan name them

_STATE, _PIECE = np.dtype(structs.Reactor), np.dtype(structs.Piece)
_WORTH_OTHER_THREADS = 256  # schedules
_WORTH_SHARING = 16
_CACHE_LINE = 64
_ANY_NUMBER = 1 << 30


class Scenarios(NamedTuple):
    """How each schedule's future departs from what is planned.

    Delays must keep the outages in order and apart. A delayed outage is as long as planned.
    """

    decay_factors: Floats  # [schedules, slots]: how many times faster every layer in it decays
    hours_factors: Floats  # [schedules], on the operating hours of each day, up to 24
    delay_days: Floats  # [schedules, outages]


class Reactors:
    """The states and the running figures of some schedules. Time is in days."""

    # Schedules that have done the same so far are run once. In a large batch, only the first of
    # them then has a state.
    _SHARES_STATES = True

    def __init__(
        self,
        plant: Plant,
        setpoints: Sequence[tuple[Curve, Curve]],
        batch: Batch,
        own: Sequence[PeriodResource] = (),
        fleet: Sequence[PeriodResource] = (),
        scenarios: Scenarios | None = None,
    ) -> None:
        """`batch` numbers `setpoints`. Resources are added up, and `own` held to its limits."""
        self.plant, self.setpoints, self.batch = plant, setpoints, batch
        self.packed, count = pack(plant, own, fleet), len(batch)
        self.states: States = _aligned_states(count)
        self.figures: Floats = np.empty((count, len(FIGURES)))
        self.broken = np.empty(count, np.int32)  # bits, by limit
        self.resources = np.zeros((count, self.packed.resource_count))
        # The limits on work that any schedule breaks, as bits, in each outage where there are any.
        self.breaches: dict[Outage, int] = {}
        self._kernel = kernel.long if count >= _WORTH_OTHER_THREADS else kernel.quick
        pairs = [(address_of(usual), address_of(in_season)) for usual, in_season in setpoints]
        self._pairs = structs.array_of(structs.Setpoints, pairs)
        self._spans = self.packed.room_for_spans()
        columns = batch.setpoints, batch.owners, batch.outages, batch.slots, batch.catalysts
        self._arrays: list[NDArray[Any]] = [
            np.empty(len(batch.owners), _PIECE),
            np.empty(len(plant.outages) + 2, np.int64),
            *(np.ascontiguousarray(column, np.int32) for column in columns),
            np.ascontiguousarray(batch.changes, bool),
            *(_fortune_arrays(plant, scenarios, count) if scenarios else ()),
        ]
        self._struct = structs.Batch(
            *(self.packed.address, count, len(batch.owners)),
            *map(_address, (self.states, self.figures, self.broken, self.resources)),
            *(addressof(self._spans), addressof(self._pairs), *map(_address, self._arrays)),
            outage_count=len(plant.outages),
            full_time_factor=24 / plant.hours_per_day,
        )
        if self._SHARES_STATES and count >= _WORTH_SHARING and not scenarios:
            self._arrays += [np.empty((count, 4), np.int32), np.empty(count, np.int32)]
            self._struct.twins, self._struct.leaders = map(_address, self._arrays[-2:])
            self._struct.twin_count = count
        self._address = addressof(self._struct)

    def simulate(self) -> "Reactors":
        self._kernel.start_reactors(self._address)
        clock = simpy.Environment()
        clock.run(clock.process(self._calendar(clock)))
        self._kernel.close_reactors(self._address)
        return self

    def figure(self, name: str) -> Floats:
        return self.figures[:, FIGURES.index(name)]

    def _calendar(self, clock: simpy.Environment) -> Events:
        restart_day, outages = 0, self.plant.outages
        for index, outage in enumerate(outages):
            self._run(restart_day, outage.first_day, index)
            self._work(index, outage)
            yield clock.timeout(outage.end_day - restart_day)
            restart_day = int(clock.now)
        self._run(restart_day, self.plant.settings.horizon_days, len(outages))

    def _run(self, first_day: float, end_day: float, next_outage: int) -> None:
        self._kernel.run_reactors(self._address, first_day, end_day, next_outage)

    def _work(self, index: int, outage: Outage) -> None:
        settings, too_soon = self.plant.settings, self.plant.catalysts.too_soon(outage)
        rules = settings.max_layers_per_outage, settings.oldest_first
        if broken := self._kernel.work_on_reactors(
            *(self._address, index, outage.first_day, outage.days),
            *((_ANY_NUMBER, False) if outage.locked else rules),
            too_soon,
        ):
            self.breaches[outage] = broken


def _aligned_states(count: int) -> States:
    """The kernel is faster where no vector straddles two lines of the processor's cache."""
    memory = np.empty(count * _STATE.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(count, _STATE, memory.data, -_address(memory) % _CACHE_LINE)


def _address(array: NDArray[Any]) -> int:
    return int(array.ctypes.data)


def _fortune_arrays(plant: Plant, scenarios: Scenarios, count: int) -> list[Floats]:
    slots = plant.slots
    decay_shares = 1 - np.array(slots.blockage_rates)[:, None] / slots.rate
    arrays = (
        np.broadcast_to(scenarios.decay_factors, (count, len(slots))),
        decay_shares,
        np.broadcast_to(scenarios.hours_factors, count),
        np.broadcast_to(scenarios.delay_days, (count, len(plant.outages))),
    )
    return [np.ascontiguousarray(array, float) for array in arrays]
