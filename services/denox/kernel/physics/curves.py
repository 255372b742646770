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
    rps, slips, crossings = curve.kinks, curve.slips.tolist(), curve.crossings.tolist()
    kinks = np.array([*rps, rps[-1] + 1])  # beyond the last one the table is level
    ends = np.array([np.interp(kinks, curve.rps, column) for column in curve.columns])
    slopes = (ends[:, 1:] - ends[:, :-1]) / (kinks[1:] - kinks[:-1])
    lines = np.array([ends[:, :-1] - slopes * kinks[:-1], slopes]).T.tolist()  # [kinks, slips, 2]
    short = len(slips)  # how many columns fall short of the target
    for rp, top_rp, by_slip in zip(rps, [*rps[1:], rps[-1]], lines, strict=True):
        while short and crossings[short - 1] <= rp:
            short -= 1
        removal, above, below = _formulas(curve.target, slips, by_slip, short)
        for cut in _cuts(rp, top_rp, below):
            yield c.Stretch(
                least_rp=cut, removal=removal, slip_numerator=above, slip_denominator=below
            )


def _formulas(
    target: float, slips: list[float], lines: list[Line], short: int
) -> tuple[Line, Line, Line]:
    """Removal, and slip's numerator and denominator, from one kink up to the next.

    `lines` has the removal there at each slip. The first `short` of them fall short of the target.
    """
    if short == len(slips):
        return tuple(lines[-1]), (slips[-1], 0.0), (1.0, 0.0)
    if short == 0:
        return (target, 0.0), (0.0, 0.0), (1.0, 0.0)
    # Slip is interpolated between the last column that falls short and the next one.
    (at_zero, slope), (next_at_zero, next_slope) = lines[short - 1 : short + 1]
    slip, step = slips[short - 1], slips[short] - slips[short - 1]
    rise = next_at_zero - at_zero, next_slope - slope
    above = slip * rise[0] + step * (target - at_zero), slip * rise[1] - step * slope
    return (target, 0.0), above, rise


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
