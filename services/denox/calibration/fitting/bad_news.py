"""When a newest measurement is low. An outlier test cannot tell an error from a poisoned layer."""

import math

from denox.calibration.fitting.distributions import TAIL
from denox.calibration.fitting.regression import MIN_MISS, LineFit
from denox.model.arrays import Flags

ADVICE = "If it is wrong, set exclude to yes in its row."
ALWAYS_LOW = math.log(0.8)  # however little is known of the scatter


def is_low(miss: float, probability: float) -> bool:
    """`miss` is ln(measured / forecast), and `probability` that of a figure so low by chance."""
    return miss < ALWAYS_LOW or (miss < -MIN_MISS and probability < TAIL)


def hold_for(flags: Flags) -> bool:
    """Whether flags hold for measurements of one age or day. One stray among three is outvoted."""
    return 0 < len(flags) <= 2 * int(flags.sum())


def are_low_outliers(line: LineFit, points: Flags) -> bool:
    return hold_for((~line.kept & (line.residuals < 0))[points])
