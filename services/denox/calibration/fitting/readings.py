"""Fit rp_factor: the RP that explains a field reading, divided by the RP that the layers had."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from denox.api.fields.tables import PLANTS
from denox.calibration.fitting.bad_news import ADVICE, are_low_outliers, hold_for, is_low
from denox.calibration.fitting.distributions import TAIL
from denox.calibration.fitting.estimates import from_logs
from denox.calibration.fitting.reactor import Reactor, UnusableError
from denox.calibration.fitting.regression import LineFit, without_outliers
from denox.calibration.fitting.samples import Step
from denox.model.arrays import Flags
from denox.v1 import fit_pb2
from denox.v1.fleet_pb2 import Fleet, Plant

_TYPICAL_FACTORS = 0.5, 2.0


class _Usable(NamedTuple):
    fit: fit_pb2.ReadingFit
    had_rp: float
    needed_rp: float


def fit_readings(
    plant: Plant, alone: Fleet, steps: Mapping[int, Step], result: fit_pb2.PlantFit
) -> list[str]:
    """Update `plant`, fill in `result`, and return warnings.

    `alone` is a fleet that holds only a copy of the plant.
    """
    reactor, warnings, usable = Reactor(alone, steps), [], []
    for reading in plant.readings:
        fit = result.readings.add(reading=reading, use=fit_pb2.MEASUREMENT_USE_EXCLUDED)
        try:
            if not reading.exclude:
                usable.append(_Usable(fit, reactor.rp_on(reading.date), reactor.needed_rp(reading)))
        except UnusableError as why:
            fit.use = fit_pb2.MEASUREMENT_USE_UNUSABLE
            warnings.append(f"The reading of {reading.date} cannot be used: {why}.")
    if not usable:
        return [*warnings, "No reading can be used, so its rp_factor is kept as given."]
    line, low_warnings = _screen(usable)
    given = PLANTS["rp_factor"].value_in(plant)
    result.rp_factor.CopyFrom(from_logs(given, line.slope, *_interval(line)))
    plant.rp_factor = result.rp_factor.value
    for fit, had_rp, _ in usable:
        fit.fitted_removal_pct = reactor.removal_pct(had_rp * plant.rp_factor, fit.reading)
    return [*low_warnings, *warnings, *_warnings(usable, reactor, plant.rp_factor)]


def _screen(usable: Sequence[_Usable]) -> tuple[LineFit, list[str]]:
    """Mark each reading's use. Return the line that gives the factor, and any warning."""
    logs = np.log([each.needed_rp / each.had_rp for each in usable])
    last = max(each.fit.reading.date for each in usable)
    newest = np.array([each.fit.reading.date == last for each in usable])
    # With every x at 1, a line's slope is the mean.
    every = LineFit(np.ones(len(logs)), logs, np.zeros(len(logs), bool), np.ones(len(logs), bool))
    (line,), (earlier,) = without_outliers([every]), without_outliers([every.keeping(~newest)])
    low = bool(earlier.count) and (are_low_outliers(line, newest) or _fall_short(earlier, newest))
    kept = earlier.kept | newest if low else line.kept
    for (fit, _, _), is_kept, is_newest in zip(usable, kept, newest.tolist(), strict=True):
        fit.use = fit_pb2.MEASUREMENT_USE_USED if is_kept else fit_pb2.MEASUREMENT_USE_OUTLIER
        fit.low = low and is_newest
    if not low:
        return line, []
    line = every.keeping(newest)
    pct = -100 * math.expm1(line.slope - earlier.slope)
    return line, [
        f"The newest reading, of {last}, shows {pct:.0f} % less reactor potential than the earlier "
        f"ones forecast. rp_factor follows it, since the reactor may have got worse. {ADVICE}"
    ]


def _fall_short(earlier: LineFit, newest: Flags) -> bool:
    misses = earlier.residuals[newest]
    chances = np.ones(len(misses))
    if earlier.dof:
        variance = max(1e-18, earlier.squares) / earlier.dof * (1 + 1 / earlier.count)
        chances = stdtr(earlier.dof, misses / math.sqrt(variance))
    return hold_for(np.array([*map(is_low, misses, chances)]))


def _warnings(usable: Sequence[_Usable], reactor: Reactor, factor: float) -> Iterator[str]:
    for fit, _, needed_rp in usable:
        if fit.use == fit_pb2.MEASUREMENT_USE_OUTLIER:
            yield f"The reading of {fit.reading.date} is left out, as it is far from the others."
        elif reactor.is_off_table(needed_rp, fit.reading):
            yield f"The reading of {fit.reading.date} lies outside its curve's table."
    if not _TYPICAL_FACTORS[0] <= factor <= _TYPICAL_FACTORS[1]:
        yield f"An rp_factor of {factor:.3g} is unusual. Check its layers and gas flow."


def _interval(line: LineFit) -> tuple[float, ...]:
    """Student's t interval of the mean. A single reading has none."""
    if not line.dof:
        return ()
    t = float(stdtrit(line.dof, 1 - TAIL))
    half_width = t * math.sqrt(line.squares / line.dof / line.count)
    return line.slope - half_width, line.slope + half_width
