"""Lays out a mode and its curves for the kernel."""

import math
from collections.abc import Iterator, Sequence
from ctypes import pointer
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from denox.kernel import bindings as c
from denox.kernel.library import quick
from denox.kernel.structs import array
from denox.model.arrays import Floats
from denox.model.chemistry.curves import Curve, FirstOrder, Harmonic
from denox.model.chemistry.tables import TableCurve
from denox.model.modes import Mode

_KINDS = {Harmonic: c.HARMONIC, FirstOrder: c.FIRST_ORDER, TableCurve: c.TABLE}
_MOST_RATIO, _MOST_CUTS = 4.0, 12
_PACKED: WeakKeyDictionary[Mode, Any] = WeakKeyDictionary()

Line = Sequence[float]  # its value at an RP of 0, and its slope


def pack_mode(mode: Mode) -> Any:
    """Return a pointer to the kernel's Mode."""
    if not (packed := _PACKED.get(mode)):
        points = [c.OperatingPoint.of(point, curve=_pack(point.curve)) for point in mode.points]
        struct = c.Mode.of(mode, point_count=len(points), points=array(c.OperatingPoint, points))
        packed = _PACKED[mode] = pointer(struct)
    return packed


def _pack(curve: Curve) -> Any:
    struct = c.Curve(kind=_KINDS[type(curve)], target=curve.target, slip_limit=curve.slip_limit)
    if isinstance(curve, TableCurve):
        struct.stretches = array(c.Stretch, [*_stretches(curve)][::-1])
    quick.prepare_curve(struct)
    return pointer(struct)


def _stretches(curve: TableCurve) -> Iterator[c.Stretch]:
    """The table's smooth parts, by rising RP."""
    kinks = np.array(curve.kinks)
    ends = np.array([np.interp(kinks, curve.rps, column) for column in curve.columns])
    slopes = np.diff(ends, append=ends[:, -1:]) / np.diff(kinks, append=kinks[-1] + 1)
    lines = np.stack([ends - slopes * kinks, slopes], axis=-1)  # [slips, kinks, 2]
    for at, rp in enumerate(kinks.tolist()):
        removal, above, below = map(tuple, _formulas(curve, rp, lines[:, at]))
        for cut in _cuts(rp, kinks[min(at + 1, len(kinks) - 1)], below):
            yield c.Stretch(
                least_rp=cut, removal=removal, slip_numerator=above, slip_denominator=below
            )


def _formulas(curve: TableCurve, rp: float, lines: Floats) -> tuple[Line, Line, Line]:
    """Removal, and slip's numerator and denominator, from this RP up to the next kink.

    `lines` has the removal there in each of the table's columns, one for each slip.
    """
    target, slips = curve.target, curve.slips
    short = int((curve.crossings > rp).sum())  # how many columns fall short of the target
    if short == len(slips):
        return lines[-1], (slips[-1], 0.0), (1.0, 0.0)
    if short == 0:
        return (target, 0.0), (0.0, 0.0), (1.0, 0.0)
    # Slip is interpolated between the last column that falls short and the next one.
    rise, to_go = lines[short] - lines[short - 1], (target, 0.0) - lines[short - 1]
    return (target, 0.0), slips[short - 1] * rise + (slips[short] - slips[short - 1]) * to_go, rise


def _cuts(rp: float, top_rp: float, denominator: Line) -> list[float]:
    """Cut a stretch into parts, and return the RP at which each begins.

    Slip bends sharply near a zero of its denominator, too sharply for one panel of quadrature. So
    within a part, the denominator may change only by a small ratio.
    """
    at_zero, slope = denominator
    least, most = sorted((at_zero + slope * rp, at_zero + slope * top_rp))
    if most <= _MOST_RATIO * least or least <= 1e-12:  # at 0 it cancels, and slip is constant
        return [rp]
    count = min(_MOST_CUTS, int(math.log(most / least, _MOST_RATIO)))
    inner = [(most / _MOST_RATIO**step - at_zero) / slope for step in range(1, count + 1)]
    return [rp, *sorted(cut for cut in inner if rp < cut < top_rp)]
