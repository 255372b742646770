"""Piecewise-linear lower bounds on each run's removal and slip, by bands of reactor potential.

Removal levels off, and slip stops at its limit, so no single line below either is tight. Binary
variables choose the band that holds the RP at the middle of a run, and each band has its own lines.
"""

from itertools import pairwise

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.optimizer.methods.flow.cuts.tangents import Tangents, least_discounts
from denox.optimizer.methods.flow.formulation import HIGH, LOW, ROUNDING, FlowModel

_SAGGING_BANDS = 3
_NARROWEST_RP = 0.1
_PANELS = 96  # a run is divided into this many panels
_STEPS = 128  # a band is divided into this many steps


def add_bands(model: FlowModel, tangents: Tangents) -> None:
    network = model.network
    rp = np.array([network.rp_at(share) for share in np.linspace(0.0, 1.0, _PANELS + 1)])
    for run, spanning in enumerate(network.present):
        slots = [np.flatnonzero(spanning & (network.slots == at)) for at in set(network.slots)]
        if slots and all(edges.size for edges in slots):  # otherwise the locks leave no flow
            _add_run(model, tangents, run, rp[:, run], slots)


def _add_run(model: FlowModel, tangents: Tangents, run: int, rp: Floats, slots: list[Ints]) -> None:
    """`rp` is [borders of the panels, edges]. `slots` has each slot's edges that span the run."""
    network, middle = model.network, rp[_PANELS // 2]
    discounts = least_discounts(network, _PANELS)[run]
    least = max(0.0, sum(middle[edges].min() for edges in slots) - ROUNDING)
    most = sum(middle[edges].max() for edges in slots) + ROUNDING
    # Bounds on the RP at each border, as multiples of the RP at the run's middle.
    lower, upper = _least_ratios(rp, middle, slots), -_least_ratios(-rp, middle, slots)
    level: dict[int, float] = {}
    removal, slip = {model.removals[run]: -1.0}, {tangents.slips[run]: -1.0}
    for setpoint in (LOW, HIGH):
        curve = network.plant.curves[setpoint]
        floor = max(least, tangents.floors[setpoint][run] / max(upper[-1], ROUNDING))
        no_sag = curve.sag_rp / max(lower[-1], ROUNDING)
        one_of = {tangents.high: 1.0 if setpoint == LOW else -1.0}
        for low, high in pairwise(_borders(floor, no_sag, most)):
            inside = model.add_variable("band", 1.0, integer=True)
            along = model.add_variable("along_band", 1.0)
            model.add_row((), "<=", 0.0, {along: 1.0, inside: -1.0})
            one_of[inside], level[inside], level[along] = 1.0, -low, low - high
            grid = np.linspace(low, high, _STEPS + 1)[:, None]
            removals = curve.removal(grid[:-1] * lower[1:]).mean(axis=1)
            slips = np.minimum(1.0, curve.slip(grid[1:] * upper[:-1])) @ discounts
            removal[inside], removal[along] = _line_below(removals)
            slip[inside], slip[along] = _line_below(slips)
        model.add_row((), "==", float(setpoint == LOW), one_of)
    model.add_row(middle, "==", 0.0, level)
    model.add_row((), "<=", ROUNDING, removal)
    model.add_row((), "<=", ROUNDING, slip)


def _least_ratios(above: Floats, below: Floats, slots: list[Ints]) -> Floats:
    """For each row of `above`, the lowest ratio of its sum to `below`'s, with one edge per slot.

    This is Dinkelbach's method: the best edges at the last ratio give a lower ratio, if any do.
    """
    rows = np.arange(len(above))
    best = [np.full(len(above), edges[below[edges].argmax()]) for edges in slots]
    ratios = np.full(len(above), np.inf)
    while True:
        over, under = above[rows, best].sum(axis=0), below[best].sum(axis=0)
        found = np.divide(over, under, out=np.zeros(len(above)), where=under > 0)
        if not (found < ratios).any():
            return ratios
        ratios = np.minimum(ratios, found)
        best = [e[(above[:, e] - ratios[:, None] * below[e]).argmin(axis=1)] for e in slots]


def _borders(floor: float, no_sag: float, most: float) -> list[float]:
    """The borders of the bands. There are none if the setpoint cannot hold its floor."""
    if floor > most:
        return []
    borders = [floor]
    for border in np.linspace(floor, min(no_sag, most), _SAGGING_BANDS + 1)[1:].tolist():
        if borders[-1] + _NARROWEST_RP < border < most:
            borders.append(border)
    return [*borders, most]


def _line_below(steps: Floats) -> tuple[float, float]:
    """The intercept and total rise of a line below a step function with steps of equal width."""
    rise = round(float(steps[-1] - steps[0]), 6)
    line = np.linspace(0.0, rise, len(steps) + 1)
    return float(np.floor(1e6 * (steps - np.maximum(line[:-1], line[1:])).min()) / 1e6), rise
