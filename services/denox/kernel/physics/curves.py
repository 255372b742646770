"""A curve laid out for the kernel."""

import math
from ctypes import addressof
from weakref import WeakKeyDictionary

import numpy as np

from denox import kernel
from denox.kernel import structs
from denox.model.arrays import Floats
from denox.model.curves import Curve, FirstOrder, Harmonic
from denox.model.tables import Tabled

_KINDS = Harmonic, FirstOrder, Tabled
_MOST_RATIO, _MOST_CUTS = 4.0, 12
_PACKED: WeakKeyDictionary[Curve, tuple[structs.Curve, Floats | None]] = WeakKeyDictionary()


def address_of(curve: Curve) -> int:
    """Valid for as long as the curve lives."""
    if not (packed := _PACKED.get(curve)):
        stretches = _stretches(curve) if isinstance(curve, Tabled) else None
        table = None if stretches is None else stretches.ctypes.data
        struct = structs.Curve(_KINDS.index(type(curve)), curve.target, curve.slip_limit, table)
        kernel.quick.prepare_curve(addressof(struct))
        packed = _PACKED.setdefault(curve, (struct, stretches))
    return addressof(packed[0])


def _stretches(curve: Tabled) -> Floats:
    kinks = np.array(curve.kinks)
    ends = np.array([np.interp(kinks, curve.rps, column) for column in curve.columns])
    slopes = np.diff(ends, append=ends[:, -1:]) / np.diff(kinks, append=kinks[-1] + 1)
    lines = np.stack([ends - slopes * kinks, slopes], axis=-1)  # [slips, stretches, 2]
    stretches = [
        _stretch(rp, curve.target, curve.slips, lines[:, at], int((curve.crossings > rp).sum()))
        for at, rp in enumerate(kinks.tolist())
    ]
    tops = [*kinks[1:].tolist(), float(kinks[-1])]
    cut = [[rp, *s[1:]] for s, top in zip(stretches, tops, strict=True) for rp in _cuts(s, top)]
    return np.array(cut[::-1])


def _cuts(stretch: list[float], top_rp: float) -> list[float]:
    """Where its parts begin. Slip bends sharply near a zero of its divisor, too sharply for one
    panel of quadrature, so the divisor may change only by a small ratio within a part."""
    rp, *_, at_zero, slope = stretch
    least, most = sorted((at_zero + slope * rp, at_zero + slope * top_rp))
    if most <= _MOST_RATIO * least or least <= 1e-12:  # at 0 it cancels, and slip is constant
        return [rp]
    count = min(_MOST_CUTS, int(math.log(most / least, _MOST_RATIO)))
    inner = [(most / _MOST_RATIO**step - at_zero) / slope for step in range(1, count + 1)]
    return [rp, *sorted(cut for cut in inner if rp < cut < top_rp)]


def _stretch(rp: float, target: float, slips: Floats, lines: Floats, short: int) -> list[float]:
    """As the kernel's Stretch. `short` is how many of the slips fall short of the target."""
    if short == len(slips):
        return [rp, *lines[-1], slips[-1], 0.0, 1.0, 0.0]
    if short == 0:
        return [rp, target, 0.0, 0.0, 0.0, 1.0, 0.0]
    rise, to_go = lines[short] - lines[short - 1], (target, 0.0) - lines[short - 1]
    above = slips[short - 1] * rise + (slips[short] - slips[short - 1]) * to_go
    return [rp, target, 0.0, *above, *rise]
