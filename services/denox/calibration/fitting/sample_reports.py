"""Each sample beside the fit, and the warnings about samples."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from denox.calibration.fitting.bad_news import ADVICE
from denox.calibration.fitting.pooling import TYPICAL_SCATTER
from denox.calibration.fitting.regression import LineFit
from denox.calibration.fitting.screening import Screened
from denox.calibration.fitting.slot_samples import SlotSamples, described, measured
from denox.model.arrays import Flags
from denox.v1 import fit_pb2

_WIDE_SCATTER = 2 * TYPICAL_SCATTER


def report_samples(slot: SlotSamples, screened: Screened, at: int, fit: fit_pb2.SlotFit) -> None:
    """The slot must hold its fitted figures."""
    fitted, outliers = slot.slot, _outliers(slot, screened, at)
    for point, sample in enumerate(fitted.samples):
        fall = sample.age_hours / (slot.lives[point] * max(1.0, fitted.decay_hours))
        share = slot.activity[point] * math.exp(-fall)
        use = fit_pb2.MEASUREMENT_USE_OUTLIER if outliers[point] else fit_pb2.MEASUREMENT_USE_USED
        fit.samples.add(
            sample=sample,
            fitted_k_m_per_h=share * (slot.own_k0[point] or fitted.k0_m_per_h),
            fitted_k_per_k0=share,
            use=fit_pb2.MEASUREMENT_USE_EXCLUDED if sample.exclude else use,
            low=at in screened.low and bool(slot.newest[point]),
        )


def sample_warnings(slots: Sequence[SlotSamples], screened: Screened) -> Iterator[str]:
    for at in sorted(screened.low):
        yield _low_warning(slots[at], screened, at)
    for at, slot in enumerate(slots):
        if len(points := np.flatnonzero(_outliers(slot, screened, at)).tolist()):
            listed = ", ".join(described(slot.slot.samples[point]) for point in points)
            advice = "" if screened.lines[at].fits_intercept else " Check k0_m_per_h too."
            yield f"Left out of layer {slot.slot.layer} as far from the others: {listed}.{advice}"


def _outliers(slot: SlotSamples, screened: Screened, at: int) -> Flags:
    return slot.line.kept & ~screened.lines[at].kept & ~(slot.recent & (at in screened.steps))


def _low_warning(slot: SlotSamples, screened: Screened, at: int) -> str:
    point = int(np.where(slot.newest, slot.line.y, math.inf).argmin())
    sample = slot.slot.samples[point]
    miss = slot.line.y[point] - screened.forecast.forecast(at, point).mean
    forecast = measured(sample) * math.exp(-miss)
    low = (
        f"The newest sample of layer {slot.slot.layer}, {described(sample)}, is "
        f"{-100 * math.expm1(miss):.0f} % below the forecast of {forecast:.3g}."
    )
    if not slot.line.x[point]:
        return f"{low} A fresh layer shows no decay, so check k0_m_per_h. {ADVICE}"
    return f"{low} It counts, since the layer may be poisoned. {ADVICE}"


def scatter_warnings(lines: Sequence[LineFit]) -> Iterator[str]:
    dof = sum(line.dof for line in lines)
    if not dof and any(line.weight for line in lines):
        yield (
            "It has too few samples to show how they scatter, so its intervals assume about "
            f"{100 * TYPICAL_SCATTER:.0f} %."
        )
    elif dof and (scatter := math.sqrt(sum(line.squares for line in lines) / dof)) > _WIDE_SCATTER:
        yield f"Its samples scatter by {100 * scatter:.0f} %. Check them, and k0_m_per_h."
