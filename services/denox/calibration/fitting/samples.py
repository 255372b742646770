"""A plant's decay hours and K0, from the activity that a laboratory measured.

No result depends on a figure that the fit replaces, so a second fit changes nothing.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import numpy as np

from denox.calibration.fitting.distributions import CONFIDENCE, TAIL
from denox.calibration.fitting.estimates import from_logs, rounded
from denox.calibration.fitting.pooling import USUAL_SCATTER, PooledRates
from denox.calibration.fitting.regression import LineFit, without_outliers
from denox.v1.fit_pb2 import MEASUREMENT_USE_OUTLIER, MEASUREMENT_USE_USED, PlantFit, SlotFit
from denox.v1.fleet_pb2 import Catalyst, Plant, Slot

_ONE_DEVIATION = 0.158655, 0.841345  # the shares of a normal distribution below its ends
_MOST_SPREAD_PCT = 100.0
_ODD_RATIO = 3
_WIDE_SCATTER = 2 * USUAL_SCATTER


def fit_samples(plant: Plant, catalysts: Mapping[str, Catalyst], result: PlantFit) -> list[str]:
    """Changes the plant and fills in the result. Returns warnings."""
    if not any(slot.samples for slot in plant.slots):
        return []
    lines = without_outliers([_line(slot, catalysts) for slot in plant.slots])
    fits = [result.slots.add(layer=slot.layer) for slot in plant.slots]
    rates = PooledRates(lines) if any(line.weight for line in lines) else None
    if rates and rates.chance_of_decay >= CONFIDENCE:
        for at, slot in enumerate(plant.slots):
            _fit_slot(slot, lines[at], rates, at, fits[at])
        warnings = [*_doubts_of_scatter(lines), *_doubts_of_slots(lines, fits)]
    else:
        warnings = ["Its samples show no clear decay, so its layers are kept as given."]
    for slot, line, fit in zip(plant.slots, lines, fits, strict=True):
        _report_samples(slot, line, fit)
    return warnings


def _line(slot: Slot, catalysts: Mapping[str, Catalyst]) -> LineFit:
    """Scaled to a catalyst of full activity and life: ln k = ln K0 - age / T."""
    kind = catalysts.get(slot.catalyst)
    ages = [s.age_hours * 100 / kind.life_pct for s in slot.samples] if kind else []
    activities = [s.k_m_per_h * 100 / kind.activity_pct for s in slot.samples] if kind else []
    # An age of moments says nothing of decay, and its square would be lost to rounding.
    return LineFit(np.round(ages, 3), np.log(activities), math.log(slot.k0_m_per_h))


def _fit_slot(slot: Slot, line: LineFit, rates: PooledRates, at: int, fit: SlotFit) -> None:
    rate = rates.rate(at)
    if (possible := rate.share_above_zero) < 0.5:
        return
    # Layers do not gain activity, so only the rates above 0 count.
    shares = (1 - possible * share for share in (0.5, TAIL, 1 - TAIL, *_ONE_DEVIATION))
    *logs, shorter, longer = (-np.log(np.maximum(1e-20, rate.quantiles(*shares)))).tolist()
    fit.decay_hours.CopyFrom(from_logs(slot.decay_hours, *logs))
    fit.decay_spread_pct = min(_MOST_SPREAD_PCT, round(100 * (longer - shorter) / 2, 2))
    fit.borrowed_pct = rounded(100 * rates.borrowed(at))
    slot.decay_hours, slot.decay_spread_pct = fit.decay_hours.value, fit.decay_spread_pct
    if line.is_free:
        log_k0 = line.pivot[1] + line.pivot[0] / slot.decay_hours
        ends = rates.intercept(at).quantiles(TAIL, 1 - TAIL).tolist()
        fit.k0_m_per_h.CopyFrom(from_logs(slot.k0_m_per_h, log_k0, *ends))
        slot.k0_m_per_h = fit.k0_m_per_h.value


def _report_samples(slot: Slot, line: LineFit, fit: SlotFit) -> None:
    misses = line.y - (math.log(slot.k0_m_per_h) - line.x / max(1.0, slot.decay_hours))
    for sample, miss, kept in zip(slot.samples, misses.tolist(), line.kept, strict=True):
        use = MEASUREMENT_USE_USED if kept else MEASUREMENT_USE_OUTLIER
        fit.samples.add(sample=sample, fitted_k_m_per_h=sample.k_m_per_h * math.exp(-miss), use=use)


def _doubts_of_scatter(lines: Sequence[LineFit]) -> Iterator[str]:
    freedom = sum(line.freedom for line in lines)
    if not freedom:
        yield (
            "It has too few samples to show how they scatter, so its intervals assume about "
            f"{100 * USUAL_SCATTER:.0f} %."
        )
    elif (scatter := math.sqrt(sum(line.squares for line in lines) / freedom)) > _WIDE_SCATTER:
        yield f"Its samples scatter by {100 * scatter:.0f} %. Check them, and k0_m_per_h."


def _doubts_of_slots(lines: Sequence[LineFit], fits: Sequence[SlotFit]) -> Iterator[str]:
    fitted = [fit.decay_hours.value for fit in fits if fit.HasField("decay_hours")]
    for line, fit in zip(lines, fits, strict=True):
        if not fit.HasField("decay_hours"):
            yield f"The samples show no decay in layer {fit.layer}, so it is kept as given."
        elif abs(math.log(fit.decay_hours.value / median(fitted))) > math.log(_ODD_RATIO):
            yield f"The decay of layer {fit.layer} is far from the others'. Check its samples."
        elif not line.is_free and not line.kept.all():
            yield (
                f"Layer {fit.layer} has too few samples to tell an outlier from a wrong "
                "k0_m_per_h. Check both."
            )
