"""Fit rp_factor: the RP that explains a field reading, divided by the RP that the layers had."""

import math
from datetime import date

import numpy as np
from scipy.special import stdtrit

from denox.api.convert.plants import PlantReader, curve_name, make_curve
from denox.api.fields.tables import PLANTS
from denox.calibration.fitting.distributions import TAIL
from denox.calibration.fitting.estimates import from_logs
from denox.calibration.fitting.regression import LineFit, without_outliers
from denox.calibration.history import Layer, LayerHistory
from denox.model.curves import Curve
from denox.model.decay import aged
from denox.v1 import fit_pb2
from denox.v1.fleet_pb2 import Fleet, Plant, Reading

_NO_TARGET = 1 - 1e-12  # so high that only the slip limit restricts removal
_TYPICAL_FACTORS = 0.5, 2.0


class _UnusableError(Exception):
    """A reading cannot be used. The message completes a sentence after "cannot be used:"."""


def fit_readings(plant: Plant, alone: Fleet, result: fit_pb2.PlantFit) -> list[str]:
    """Update `plant`, fill in `result`, and return warnings.

    `alone` is a fleet that holds only a copy of the plant.
    """
    reactor, warnings = _Reactor(alone), []
    usable: list[tuple[fit_pb2.ReadingFit, float, float]] = []
    for reading in plant.readings:
        fit = result.readings.add(reading=reading, use=fit_pb2.MEASUREMENT_USE_UNUSABLE)
        try:
            usable.append((fit, reactor.rp_on(reading.date), reactor.needed_rp(reading)))
        except _UnusableError as why:
            warnings.append(f"The reading of {reading.date} cannot be used: {why}.")
    if not usable:
        return [*warnings, "No reading can be used, so its rp_factor is kept as given."]
    logs = np.log([needed / had for _, had, needed in usable])
    # With every x at 1, a line's slope is the mean.
    (line,) = without_outliers([LineFit(np.ones(len(logs)), logs, 0.0)])
    given = PLANTS["rp_factor"].value_in(plant)
    result.rp_factor.CopyFrom(from_logs(given, line.slope, *_interval(line)))
    plant.rp_factor = factor = result.rp_factor.value
    for (fit, had, needed), kept in zip(usable, line.kept, strict=True):
        fit.use = fit_pb2.MEASUREMENT_USE_USED if kept else fit_pb2.MEASUREMENT_USE_OUTLIER
        fit.fitted_removal_pct = reactor.removal_pct(had * factor, fit.reading.slip_ppm)
        if kept and reactor.is_off_table(needed, fit.reading.slip_ppm):
            warnings.append(f"The reading of {fit.reading.date} lies outside its curve's table.")
    if not _TYPICAL_FACTORS[0] <= factor <= _TYPICAL_FACTORS[1]:
        warnings.append(f"An rp_factor of {factor:.3g} is unusual. Check its layers and gas flow.")
    return warnings


def _interval(line: LineFit) -> tuple[float, ...]:
    """Student's t interval of the mean. A single reading has none."""
    if not line.dof:
        return ()
    t = float(stdtrit(line.dof, 1 - TAIL))
    half_width = t * math.sqrt(line.squares / line.dof / line.count)
    return line.slope - half_width, line.slope + half_width


class _Reactor:
    """A plant with its fitted layers, and no rp_factor."""

    def __init__(self, alone: Fleet) -> None:
        message = alone.plants[0]
        message.ClearField("rp_factor")
        self._plant = PlantReader(alone)[0]
        self._history, self._curve_name = LayerHistory(self._plant), curve_name(message)
        self._slots = sorted(message.slots, key=lambda slot: slot.layer)

    def rp_on(self, text: str) -> float:
        day, slots = self._day(text), self._plant.slots
        if day > self._plant.settings.horizon_days:
            raise _UnusableError("it is after the plant's horizon")
        if any(outage.first_day < day < outage.end_day for outage in self._plant.outages):
            raise _UnusableError("the plant is in an outage then")
        rp = 0.0
        for at, layer in (self._history.layers(day) if day > 0 else self._before(day)).items():
            kind = layer.catalyst
            if kind is None:
                kind = self._plant.catalysts.names.index(self._slots[at].catalyst)
            rp += float(aged(slots.rp[at, 1 + kind], slots.rate[at, 1 + kind], layer.age_hours))
        if rp < 1e-9:
            raise _UnusableError("the reactor has no active catalyst then")
        return rp

    def needed_rp(self, reading: Reading) -> float:
        removal = reading.removal_pct / 100
        rp = self._curve(removal, reading.slip_ppm).needed_rp(removal)
        if not 0 < rp < math.inf:
            raise _UnusableError(f"no RP gives that removal at that slip in {self._curve_name}")
        return rp

    def removal_pct(self, rp: float, slip_ppm: float) -> float:
        return 100 * float(self._curve(_NO_TARGET, slip_ppm).removal(np.array(rp)))

    def is_off_table(self, rp: float, slip_ppm: float) -> bool:
        if not (table := self._plant.table):
            return False
        ranges = (rp, table.rp_range), (slip_ppm, table.slip_range_ppm)
        return any(not least <= value <= most for value, (least, most) in ranges)

    def _curve(self, target: float, slip_ppm: float) -> Curve:
        source = self._plant.table or self._curve_name
        return make_curve(source, target, slip_ppm, self._plant.inlet_ppm)

    def _day(self, text: str) -> int:
        return (date.fromisoformat(text) - self._plant.settings.horizon_start).days

    def _before(self, day: int) -> dict[int, Layer]:
        """The layers that the horizon starts with, as they were on that day or an earlier one."""
        layers = {}
        for at, slot in enumerate(self._slots):
            if not slot.catalyst:
                continue
            age = self._plant.slots.ages[at]
            if not slot.installed:
                age += day * self._plant.usual.hours_per_day
            elif installed := self._day(slot.installed):
                age *= 1 - day / installed
            if age < -1e-6 or (slot.installed and day < self._day(slot.installed)):
                raise _UnusableError(f"it is from before the present layer {slot.layer} went in")
            layers[at] = Layer(age)
        return layers
