"""Fit a plant's decay hours and K0 to the activity that a laboratory measured."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.api.convert.spreads import read_spreads
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.ranges import MIN_LIFE_HOURS
from denox.calibration.fitting.distributions import CONFIDENCE, TAIL, NormalMixture
from denox.calibration.fitting.estimates import from_logs, rounded
from denox.calibration.fitting.pooling import PooledRates, clear_rate
from denox.calibration.fitting.priors import replace_prior, restore_prior
from denox.calibration.fitting.regression import LineFit
from denox.calibration.fitting.sample_reports import (
    report_samples,
    sample_warnings,
    scatter_warnings,
)
from denox.calibration.fitting.screening import Screened, screen
from denox.calibration.fitting.slot_samples import SlotSamples
from denox.v1.fit_pb2 import PlantFit, SlotFit
from denox.v1.fleet_pb2 import Fleet, Plant

_ONE_SIGMA = 0.158655, 0.841345  # the normal CDF at one standard deviation either side
_MAX_SPREAD_PCT = 100.0
_ODD_RATIO = 3


class Step(NamedTuple):
    """A sudden loss of activity. A layer may not have had it until its low sample was taken."""

    age_hours: float
    earlier_decay_hours: float


def fit_samples(fleet: Fleet, index: int, result: PlantFit) -> tuple[list[str], dict[int, Step]]:
    """Update one plant and fill in `result`. Return warnings, and any steps by layer number."""
    plant = fleet.plants[index]
    if not any(slot.samples for slot in plant.slots):
        return [], {}
    given = [(slot.decay_hours, slot.k0_m_per_h) for slot in plant.slots]
    slots = _from_priors(fleet, plant)
    screened, fits = screen(slots), [result.slots.add(layer=slot.layer) for slot in plant.slots]
    rate = clear_rate(screened.lines, CONFIDENCE)
    _require_hours(slots, rate, f"fleet.plants[{index}]")
    if rate or screened.low:
        warnings = _fit_slots(slots, screened, fits)
    else:
        warnings = ["Its samples show no clear decay, so its layers are kept as given."]
    for at, (slot, fit) in enumerate(zip(plant.slots, fits, strict=True)):
        replace_prior(slot, fit)
        for name, value in zip(("decay_hours", "k0_m_per_h"), given[at], strict=True):
            if fit.HasField(name):
                getattr(fit, name).given = value
            elif getattr(slot, name) != value:
                warnings.append(f"The {name} of layer {slot.layer} goes back to prior_{name}.")
        report_samples(slots[at], screened, at, fit)
    steps = {fits[at].layer: _step(slots[at], screened.forecast.rate(at)) for at in screened.steps}
    return [*sample_warnings(slots, screened), *warnings], steps


def _from_priors(fleet: Fleet, plant: Plant) -> list[SlotSamples]:
    for slot in plant.slots:
        restore_prior(slot)
    catalysts = {catalyst.catalyst: catalyst for catalyst in fleet.catalysts}
    spreads = read_spreads(plant, fleet.settings).decay
    return [SlotSamples(slot, catalysts, spreads[slot.layer]) for slot in plant.slots]


def _require_hours(slots: Sequence[SlotSamples], rate: float, path: str) -> None:
    """Refuse ages that cannot be in hours. The prior would otherwise pass them off as scatter."""
    for at, slot in enumerate(slots):
        if slot.line.weight and slot.prior_hours < rate * MIN_LIFE_HOURS:
            found = f"These samples give a decay_hours of {slot.prior_hours / rate:.3g}"
            why = f"{found}, which cannot be right, so check their units."
            raise InvalidRequestError([Problem(f"{path}.slots[{at}].samples", why)])


def _fit_slots(
    slots: Sequence[SlotSamples], screened: Screened, fits: Sequence[SlotFit]
) -> list[str]:
    lines, warnings = list(screened.lines), [*scatter_warnings(screened.lines)]
    spreads = [slot.spread for slot in slots]
    rates = PooledRates(lines, spreads, screened.low)
    for at, line in enumerate(screened.lines):
        intercept = _fit_k0(slots[at], line, rates, at, fits[at])
        if at in screened.steps:
            # The earlier samples say what the layer was. Only the newest say what it is now.
            no_offset = np.zeros(len(line.x), bool)
            lines[at] = LineFit(
                line.x, line.y - intercept * line.offset, no_offset, slots[at].newest
            )
    if screened.steps:
        rates = PooledRates(
            lines, spreads, screened.low, [screened.lines[at] for at in screened.steps]
        )
    sampled = [at for at, line in enumerate(lines) if line.weight]
    # One slot's samples cannot show whether a cause is its own or the plant's.
    for at in range(len(slots)) if len(sampled) > 1 else sampled:
        slot, fit = slots[at], fits[at]
        if not _fit_decay(slot, rates, at, fit):
            warnings.append(
                f"The samples show no decay in layer {fit.layer}, so it is kept as given."
            )
        elif abs(math.log(fit.decay_hours.value / slot.prior_hours)) > math.log(_ODD_RATIO):
            warnings.append(
                f"The decay of layer {fit.layer} is far from the given one. Check both."
            )
        if at in screened.low and fit.HasField("decay_hours"):
            _widen(slot, screened.forecast.rate(at), fit)
    if len(sampled) == 1 < len(slots):
        warnings.append(
            f"Only layer {fits[sampled[0]].layer} shows how it decays, so the other slots keep "
            "their given figures. Sample a second layer to tell whether they share its decay."
        )
    return warnings


def _fit_k0(slot: SlotSamples, line: LineFit, rates: PooledRates, at: int, fit: SlotFit) -> float:
    """Return the line's intercept, which is 0 if K0 is not fitted."""
    if not line.fits_intercept or rates.rate(at).probability_above_zero < 0.5:
        return 0.0
    (log_life,) = _log_lives(rates.rate(at), 0.5)
    intercept = line.pivot[1] + line.pivot[0] * math.exp(-log_life)
    logs = np.array([intercept, *rates.intercept(at).quantiles(TAIL, 1 - TAIL)])
    fit.k0_m_per_h.CopyFrom(from_logs(slot.prior_k0, *logs + math.log(slot.prior_k0)))
    return intercept


def _fit_decay(slot: SlotSamples, rates: PooledRates, at: int, fit: SlotFit) -> bool:
    if (rate := rates.rate(at)).probability_above_zero < 0.5:
        return False
    lives = _log_lives(rate, 0.5, TAIL, 1 - TAIL, *_ONE_SIGMA)
    *logs, shorter, longer = (math.log(slot.prior_hours) + life for life in lives)
    fit.decay_hours.CopyFrom(from_logs(slot.prior_hours, *logs))
    fit.decay_spread_pct = min(_MAX_SPREAD_PCT, round(100 * (longer - shorter) / 2, 2))
    fit.borrowed_pct = rounded(100 * rates.borrowed(at))
    return True


def _widen(slot: SlotSamples, earlier: NormalMixture, fit: SlotFit) -> None:
    """A low sample may be an error after all. If it is real, earlier ones give no certainty."""
    (longest,) = _log_lives(earlier, 1 - TAIL)
    fit.decay_hours.high = max(fit.decay_hours.high, rounded(slot.prior_hours * math.exp(longest)))
    fit.decay_spread_pct = max(fit.decay_spread_pct, round(100 * slot.spread, 2))


def _step(slot: SlotSamples, earlier: NormalMixture) -> Step:
    (log_life,) = _log_lives(earlier, 0.5)
    return Step(float(slot.ages[slot.recent].min()), slot.prior_hours * math.exp(log_life))


def _log_lives(rate: NormalMixture, *probabilities: float) -> list[float]:
    """Quantiles of ln(decay hours over the prior's). No layer gains activity, so rates exceed 0."""
    possible = rate.probability_above_zero
    rates = rate.quantiles(*(1 - possible * share for share in probabilities))
    return [-math.log(max(1e-15, each)) for each in rates.tolist()]
