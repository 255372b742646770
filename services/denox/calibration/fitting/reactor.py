"""What a plant's fitted layers and its curve say of a field test, before any rp_factor."""

import math
from collections.abc import Mapping
from datetime import date

import numpy as np

from denox.api.convert.plants import curve_name, curve_scale, make_curve
from denox.calibration.fitting.samples import Step
from denox.calibration.history import Layer, read_histories, without_tail
from denox.model.chemistry.curves import Curve
from denox.model.loads import Band
from denox.v1.fleet_pb2 import Fleet, Reading

_NO_TARGET = 1 - 1e-12  # so high that only the slip limit restricts removal


class UnusableError(Exception):
    """A reading cannot be used. The message completes a sentence after "cannot be used:"."""


class Reactor:
    """`alone` holds only a copy of the plant. RP is that at full load."""

    def __init__(self, alone: Fleet, steps: Mapping[int, Step]) -> None:
        message = alone.plants[0]
        message.ClearField("rp_factor")
        self._history, self._steps = read_histories(without_tail(alone))[message.plant], steps
        self._plant, self._curve_name = self._history.plant, curve_name(message)
        self._scale = curve_scale(message, self._plant.inlet_ppm)
        self._slots = sorted(message.slots, key=lambda slot: slot.layer)

    def rp_on(self, text: str) -> float:
        day = self._day(text)
        if day > self._plant.settings.horizon_days:
            raise UnusableError("it is after the plant's horizon")
        if any(outage.first_day < day < outage.end_day for outage in self._plant.outages):
            raise UnusableError("the plant is in an outage then")
        layers = self._history.layers(day) if day > 0 else self._before(day)
        if (rp := sum(self._rp_of(at, layer) for at, layer in layers.items())) < 1e-9:
            raise UnusableError("the reactor has no active catalyst then")
        return rp

    def needed_rp(self, reading: Reading) -> float:
        removal = reading.removal_pct / 100
        curve, factor = self._curve(removal, reading)
        if not 0 < (rp := curve.needed_rp(removal)) < math.inf:
            raise UnusableError(f"no RP gives that removal at that slip in {self._curve_name}")
        return rp / factor

    def removal_pct(self, rp: float, reading: Reading) -> float:
        curve, factor = self._curve(_NO_TARGET, reading)
        return 100 * float(curve.removal(np.array(rp * factor)))

    def is_off_table(self, rp: float, reading: Reading) -> bool:
        if not (table := self._plant.table):
            return False
        _, factor = self._curve(_NO_TARGET, reading)
        ranges = (rp * factor, table.rp_range), (reading.slip_ppm, table.slip_range_ppm)
        return any(not least <= value <= most for value, (least, most) in ranges)

    def _rp_of(self, at: int, layer: Layer) -> float:
        slots, slot, kind = self._plant.slots, self._slots[at], layer.catalyst
        rate, step = slots.rate_rows[at][1 + kind], self._steps.get(slot.layer)
        # An older reading may be of the sound layer. Compared with the poisoned one, it would raise
        # rp_factor, and so undo the low sample.
        if step and not layer.outage and layer.age_hours < step.age_hours:
            life_hours = step.earlier_decay_hours * self._plant.catalysts.life[kind]
            rate = min(rate, 1 / life_hours + slots.blockage_rates[at])
        return slots.rp_rows[at][1 + kind] * math.exp(-rate * layer.age_hours)

    def _curve(self, target: float, reading: Reading) -> tuple[Curve, float]:
        """The curve at the reading's load and slip, and the factor on RP at which it is read."""
        band = self._band((reading.load_pct or 100) / 100)
        source, inlet_ppm = self._plant.table or self._curve_name, self._plant.inlet_ppm
        curve = make_curve(source, target, reading.slip_ppm, inlet_ppm * band.inlet_nox)
        return curve, self._scale * band.activity / band.flow

    def _band(self, load: float) -> Band:
        """Interpolate between the usual bands. Beyond them, only the flow follows the load."""
        by_load = {band.load: band for band in self._plant.usual.loads.bands if band.ammonia}
        loads = sorted(by_load := by_load | {1.0: Band(1.0)})

        def at_load(field: str) -> float:
            return float(np.interp(load, loads, [getattr(by_load[each], field) for each in loads]))

        flow = at_load("flow") * load / at_load("load")
        return Band(1.0, load, flow, at_load("inlet_nox"), at_load("activity"))

    def _day(self, text: str) -> int:
        return (date.fromisoformat(text) - self._plant.settings.horizon_start).days

    def _before(self, day: int) -> dict[int, Layer]:
        """The layers that the horizon starts with, as they were on that day or an earlier one."""
        layers = {}
        for at, layer in self._history.layers(0).items():
            slot, age = self._slots[at], layer.age_hours
            if not slot.installed:
                age += day * self._plant.usual.hours_per_day
            elif installed := self._day(slot.installed):
                age *= 1 - day / installed
            if age < -1e-6 or (slot.installed and day < self._day(slot.installed)):
                raise UnusableError(f"it is from before the present layer {slot.layer} went in")
            layers[at] = layer._replace(age_hours=age)
        return layers
