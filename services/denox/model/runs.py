"""The integrals over one run, for many reactor states at once."""

from typing import NamedTuple

import numpy as np

from denox.model import costs, decay
from denox.model.arrays import Floats, Ints
from denox.model.curves import Curve
from denox.model.plant import Plant

# Six-point Gauss-Legendre on [0, 1]; numpy.polynomial would add to the start-up time.
_OFFSETS = np.array([0.2386191860831969, 0.6612093864662645, 0.9324695142031521]) / 2
_HALF_WEIGHTS = np.array([0.4679139345726910, 0.3607615730481386, 0.1713244923791704]) / 2
_NODES = np.concatenate([0.5 - _OFFSETS, 0.5 + _OFFSETS])[:, None]
_WEIGHTS = np.concatenate([_HALF_WEIGHTS, _HALF_WEIGHTS])

_RP_PER_PANEL = 1.5  # over this fall in RP the rule is good to about 1e-9
_FLAT_RP = 20.0  # above it, slip is too small to need more panels
_CHUNK = 2048  # states whose [slots, nodes, states] arrays stay in the cache


class Run(NamedTuple):
    """Each array has an entry for each state."""

    sag_hours: Floats  # the integral of target less removal: exactly 0 while the target holds
    rp_hours: Floats
    reagent_usd: Floats
    end_rp: Floats
    slip_limit_hour: Floats  # from the run's start; infinite if slip stays below its limit


def integrate(
    plant: Plant, curve: Curve, rp: Floats, rate: Floats, first_day: Floats, hours: Floats
) -> Run:
    """Run layers of this RP and decay rate, [slots, n], from `first_day` for `hours`, both [n]."""
    panels = _panels(plant, curve, hours)
    if len(hours) <= _CHUNK and panels.min(initial=1) == panels.max(initial=1):
        return _integrate(plant, curve, rp, rate, first_day, hours, int(panels.max(initial=1)))
    run = Run(*np.empty((len(Run._fields), len(hours))))
    for count in np.flatnonzero(np.bincount(panels)).tolist():
        alike = np.flatnonzero(panels == count)
        for chunk in np.split(alike, range(_CHUNK, len(alike), _CHUNK)):
            layers = rp.take(chunk, axis=1), rate.take(chunk, axis=1)
            parts = _integrate(plant, curve, *layers, first_day[chunk], hours[chunk], count)
            for whole, part in zip(run, parts, strict=True):
                whole[chunk] = part
    return run


def _integrate(
    plant: Plant,
    curve: Curve,
    rp: Floats,
    rate: Floats,
    first_day: Floats,
    hours: Floats,
    panels: int,
) -> Run:
    end_rp = decay.aged(rp, rate, hours).sum(axis=0)
    sag_hours, ammonia_hours = np.zeros((2, len(hours)))
    slip_limit_hour = np.full(len(hours), np.inf)

    # The integrand is smooth only between kinks, so each stretch is integrated apart, over the
    # states that reach it. A stretch ends where the next one begins.
    states, begin = np.arange(len(hours)), np.zeros(len(hours))
    layers, rates = rp, rate
    for stretch, kink in enumerate((*curve.kinks, 0.0)):
        end = hours[states]
        passing = np.flatnonzero(end_rp[states] < kink)
        if passing.size:
            end[passing] = decay.hours_until(kink, layers[:, passing], rates[:, passing])
        sag, ammonia = _stretch(plant, curve, layers, rates, begin, end, panels, stretch > 0)
        sag_hours[states] += sag
        ammonia_hours[states] += ammonia
        if stretch == len(curve.kinks):
            slip_limit_hour[states] = begin
        if not passing.size:
            break
        states, begin = states[passing], end[passing]
        layers, rates = layers[:, passing], rates[:, passing]

    paid_hours = costs.discounted_hours(plant, first_day, hours)
    ammonia_hours = curve.target * paid_hours + costs.discounts(plant, first_day) * ammonia_hours
    return Run(
        sag_hours=sag_hours,
        rp_hours=decay.rp_hours(rp, rate, hours).sum(axis=0),
        reagent_usd=costs.reagent_usd_per_hour(plant) * ammonia_hours,
        end_rp=end_rp,
        slip_limit_hour=slip_limit_hour,
    )


def _panels(plant: Plant, curve: Curve, hours: Floats) -> Ints:
    """Enough panels for any state of the plant, so that no figure depends on its batch."""
    steepness = max(1.0, min(plant.slots.highest_rp, _FLAT_RP), min(1 / curve.smooth_range, 300))
    rate = plant.slots.fastest_rate * steepness / _RP_PER_PANEL
    return (1 + hours * max(rate, costs.discount_per_hour(plant))).astype(np.intp)


def _stretch(
    plant: Plant,
    curve: Curve,
    rp: Floats,
    rate: Floats,
    begin: Floats,
    end: Floats,
    panels: int,
    sagging: bool,
) -> tuple[Floats, Floats]:
    """The integrals of sag, and of discounted ammonia beyond the target's."""
    width = (end - begin) / panels
    sag_sum, ammonia_sum = np.zeros((2, len(width)))
    for panel in range(panels):
        hour = begin + width * (panel + _NODES)
        total = decay.aged(rp[:, None], rate[:, None], hour).sum(axis=0)
        ammonia = curve.slip(total)
        if sagging:
            sag = curve.target - curve.removal(total)
            sag_sum += _WEIGHTS @ sag
            ammonia -= sag
        ammonia_sum += _WEIGHTS @ (ammonia * np.exp(-costs.discount_per_hour(plant) * hour))
    return sag_sum * width, ammonia_sum * width
