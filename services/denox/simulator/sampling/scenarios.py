"""Draws a plant's scenarios. docs/guide/risk.md gives the distributions and the reasons."""

import hashlib
import math
from typing import NamedTuple

import numpy as np

from denox.api.convert.spreads import Spreads
from denox.kernel.scoring.batch import Scenarios
from denox.model.arrays import Floats
from denox.model.plant import Plant

# Assumed: a plant's layers meet the same coal and ash, so they mostly age fast or slowly together.
_DECAY_CORRELATION = 0.75


class Draws(NamedTuple):
    """The random numbers for a range of samples.

    Each named quantity has its own counter-based stream, in which a sample's number is its
    position. So a sample draws the same numbers in whichever range it is run.
    """

    seed: int
    series: int
    first: int
    size: int

    def uniforms(self, *name: object) -> Floats:
        """Two uniform numbers between 0 and 1 for each sample, as [2, samples]."""
        words = "\0".join(map(str, (self.seed, self.series, *name)))
        key = int.from_bytes(hashlib.sha256(words.encode()).digest()[:16])
        # Philox gives four words for each step of its counter. Unlike the samplers of
        # numpy.random.Generator, its raw words are the same in every version of numpy.
        bits = np.random.Philox(key=key, counter=self.first).random_raw((self.size, 4))
        return np.ascontiguousarray(((bits.T[:2] >> np.uint64(12)) + 0.5) / 2.0**52)

    def normals(self, *name: object) -> Floats:
        """One standard normal number for each sample, by the Box-Muller transform."""
        radius, angle = self.uniforms(*name)
        return np.asarray(np.sqrt(-2 * np.log(radius)) * np.cos(2 * math.pi * angle))


def scenarios_of(plant: Plant, spreads: Spreads, draws: Draws) -> Scenarios:
    shared = math.sqrt(_DECAY_CORRELATION) * draws.normals(plant.name, "decay")
    own_share = math.sqrt(1 - _DECAY_CORRELATION)
    decay = [
        spreads.decay[layer] * (shared + own_share * draws.normals(plant.name, "decay", layer))
        for layer in plant.slots.layers
    ]
    hours = spreads.hours * draws.normals(plant.name, "hours")
    return Scenarios(np.exp(decay).T, np.exp(hours), _delays(plant, spreads.delay_days, draws).T)


def _delays(plant: Plant, mean_days: float, draws: Draws) -> Floats:
    """Draw whole days, as [outages, samples]. A late outage pushes back any that it runs into."""
    delays = np.zeros((len(plant.outages), draws.size))
    if not mean_days:
        return delays
    rate, free_from = math.log1p(1 / mean_days), np.zeros(draws.size)
    for at, (outage, latest) in enumerate(zip(plant.outages, _latest_starts(plant), strict=True)):
        if not outage.under_way:
            chances = draws.uniforms(plant.name, "delay", plant.settings.date_of(outage.first_day))
            wanted = outage.first_day + np.floor(-np.log(chances[0]) / rate)
            delays[at] = np.minimum(np.maximum(wanted, free_from), latest) - outage.first_day
        free_from = outage.end_day + delays[at]
    return delays


def _latest_starts(plant: Plant) -> list[int]:
    """The last day on which each outage may begin.

    Every outage of the horizon must still begin within it, so that no sample is spared its work's
    cost. Those of the tail stay in the tail.
    """
    settings, starts = plant.settings, list[int]()
    for outage in reversed(plant.outages):
        in_horizon = outage.first_day < settings.horizon_days
        last_day = (settings.horizon_days if in_horizon else settings.end_day) - 1
        starts.append(min(last_day, starts[-1] - outage.days) if starts else last_day)
    return starts[::-1]
