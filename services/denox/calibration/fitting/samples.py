"""Fit a plant's decay hours and K0 to the activity that a laboratory measured.

No result depends on a figure that the fit replaces, so a second fit changes nothing.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import numpy as np

from denox.calibration.fitting.distributions import CONFIDENCE, TAIL
from denox.calibration.fitting.estimates import from_logs, rounded
from denox.calibration.fitting.pooling import TYPICAL_SCATTER, PooledRates
from denox.calibration.fitting.regression import LineFit, without_outliers
from denox.v1.fit_pb2 import MEASUREMENT_USE_OUTLIER, MEASUREMENT_USE_USED, PlantFit, SlotFit
from denox.v1.fleet_pb2 import Catalyst, Plant, Slot

_ONE_SIGMA = 0.158655, 0.841345  # the normal CDF at one standard deviation either side
_MAX_SPREAD_PCT = 100.0
_ODD_RATIO = 3
_WIDE_SCATTER = 2 * TYPICAL_SCATTER


def fit_samples(plant: Plant, catalysts: Mapping[str, Catalyst], result: PlantFit) -> list[str]:
    """Update `plant`, fill in `result`, and return warnings."""
    if not any(slot.samples for slot in plant.slots):
        return []
    lines = without_outliers([_line(slot, catalysts) for slot in plant.slots])
    fits = [result.slots.add(layer=slot.layer) for slot in plant.slots]
    rates = PooledRates(lines) if any(line.weight for line in lines) else None
    if rates and rates.probability_of_decay >= CONFIDENCE:
        for at, slot in enumerate(plant.slots):
            _fit_slot(slot, lines[at], rates, at, fits[at])
        warnings = [*_scatter_warnings(lines), *_slot_warnings(lines, fits)]
    else:
        warnings = ["Its samples show no clear decay, so its layers are kept as given."]
    for slot, line, fit in zip(plant.slots, lines, fits, strict=True):
        _report_samples(slot, line, fit)
    return warnings


def _line(slot: Slot, catalysts: Mapping[str, Catalyst]) -> LineFit:
    """Fit ln k = ln K0 - age / T, with the samples scaled to full activity and life."""
    kind = catalysts.get(slot.catalyst)
    ages = [s.age_hours * 100 / kind.life_pct for s in slot.samples] if kind else []
    activities = [s.k_m_per_h * 100 / kind.activity_pct for s in slot.samples] if kind else []
    # An age of seconds is rounded to 0: it says nothing of decay, and its square is lost anyway.
    return LineFit(np.round(ages, 3), np.log(activities), math.log(slot.k0_m_per_h))


def _fit_slot(slot: Slot, line: LineFit, rates: PooledRates, at: int, fit: SlotFit) -> None:
    rate = rates.rate(at)
    if (possible := rate.probability_above_zero) < 0.5:
        return
    # Layers do not gain activity, so the posterior is truncated to rates above 0.
    shares = (1 - possible * share for share in (0.5, TAIL, 1 - TAIL, *_ONE_SIGMA))
    *logs, shorter, longer = (-np.log(np.maximum(1e-20, rate.quantiles(*shares)))).tolist()
    fit.decay_hours.CopyFrom(from_logs(slot.decay_hours, *logs))
    fit.decay_spread_pct = min(_MAX_SPREAD_PCT, round(100 * (longer - shorter) / 2, 2))
    fit.borrowed_pct = rounded(100 * rates.borrowed(at))
    slot.decay_hours, slot.decay_spread_pct = fit.decay_hours.value, fit.decay_spread_pct
    if line.fits_intercept:
        log_k0 = line.pivot[1] + line.pivot[0] / slot.decay_hours
        ends = rates.intercept(at).quantiles(TAIL, 1 - TAIL).tolist()
        fit.k0_m_per_h.CopyFrom(from_logs(slot.k0_m_per_h, log_k0, *ends))
        slot.k0_m_per_h = fit.k0_m_per_h.value


def _report_samples(slot: Slot, line: LineFit, fit: SlotFit) -> None:
    residuals = line.y - (math.log(slot.k0_m_per_h) - line.x / max(1.0, slot.decay_hours))
    for sample, residual, kept in zip(slot.samples, residuals.tolist(), line.kept, strict=True):
        use = MEASUREMENT_USE_USED if kept else MEASUREMENT_USE_OUTLIER
        fit.samples.add(
            sample=sample, fitted_k_m_per_h=sample.k_m_per_h * math.exp(-residual), use=use
        )


def _scatter_warnings(lines: Sequence[LineFit]) -> Iterator[str]:
    dof = sum(line.dof for line in lines)
    if not dof:
        yield (
            "It has too few samples to show how they scatter, so its intervals assume about "
            f"{100 * TYPICAL_SCATTER:.0f} %."
        )
    elif (scatter := math.sqrt(sum(line.squares for line in lines) / dof)) > _WIDE_SCATTER:
        yield f"Its samples scatter by {100 * scatter:.0f} %. Check them, and k0_m_per_h."


def _slot_warnings(lines: Sequence[LineFit], fits: Sequence[SlotFit]) -> Iterator[str]:
    fitted = [fit.decay_hours.value for fit in fits if fit.HasField("decay_hours")]
    for line, fit in zip(lines, fits, strict=True):
        if not fit.HasField("decay_hours"):
            yield f"The samples show no decay in layer {fit.layer}, so it is kept as given."
        elif abs(math.log(fit.decay_hours.value / median(fitted))) > math.log(_ODD_RATIO):
            yield f"The decay of layer {fit.layer} is far from the others'. Check its samples."
        elif not line.fits_intercept and not line.kept.all():
            yield (
                f"Layer {fit.layer} has too few samples to tell an outlier from a wrong "
                "k0_m_per_h. Check both."
            )
