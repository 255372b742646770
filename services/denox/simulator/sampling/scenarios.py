"""Draws a plant's scenarios. docs/guide/risk.md gives the distributions and the reasons."""

import hashlib
import math
import struct
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from denox.api.convert.spreads import Spreads
from denox.kernel.scoring.batch import Scenarios
from denox.model.arrays import Floats
from denox.model.plant import Plant
from denox.simulator.events.warehouse import Job

RUNS_AT_ONCE = 4096  # limits the memory in use, however many samples are asked for
# Assumed: a plant's layers meet the same coal and ash, so they mostly age fast or slowly together.
_DECAY_CORRELATION = 0.75
_ANY_SEED = np.random.SeedSequence(0)  # each stream replaces the key that it gives

Name = tuple[object, ...]  # of a random quantity


class Draws(NamedTuple):
    """The random numbers for a range of samples.

    Each named quantity has its own counter-based stream, in which a sample's number is its
    position. So a sample draws the same numbers in whichever range it is run.
    """

    seed: int
    series: int
    first: int
    size: int

    def uniforms(self, names: Sequence[Name], count: int) -> Floats:
        """Up to four uniform numbers between 0 and 1 for each, as [count, names, samples]."""
        words = np.empty((count, len(names), self.size), np.uint64)
        # Philox gives four words for each step of its counter. Unlike the samplers of
        # numpy.random.Generator, its raw words are the same in every version of numpy. One
        # generator serves all names, as making one takes longer than a short range of samples.
        philox = np.random.Philox(_ANY_SEED, counter=self.first)
        state = philox.state
        for at, name in enumerate(names):
            text = "\0".join(map(str, (self.seed, self.series, *name)))
            high, low = struct.unpack_from(">QQ", hashlib.sha256(text.encode()).digest())
            state["state"]["key"][:] = low, high
            philox.state = state
            words[:, at] = philox.random_raw((self.size, 4)).T[:count]
        words >>= np.uint64(12)
        return np.asarray((words.view(np.int64) + 0.5) * 2.0**-52)

    def normals(self, names: Sequence[Name]) -> Floats:
        """Standard normal numbers by the Box-Muller transform, as [names, samples]."""
        radius, angle = self.uniforms(names, 2)
        return np.asarray(np.sqrt(-2 * np.log(radius)) * np.cos(2 * math.pi * angle))

    def late_days(self, mean_days: float, names: Sequence[Name]) -> Floats:
        """Geometric numbers of whole days, as [names, samples]."""
        if not mean_days:
            return np.zeros((len(names), self.size))
        rate = math.log1p(1 / mean_days)
        return np.asarray(np.floor(np.log(self.uniforms(names, 1)[0]) / -rate))


class SetDelays:
    """Draws how late the sets of a plant's warehouse come. Many schedules can share the draws."""

    def __init__(self, plant: Plant, mean_days: float, draws: Draws) -> None:
        self._warehouse = ("module", plant.module) if plant.module else ("plant", plant.name)
        self._date_of, self.samples = plant.settings.date_of, draws.size
        self._late_days: Callable[..., Floats] = lru_cache(256)(
            lambda *name: draws.late_days(mean_days, [name])[0]
        )

    def arrival_days(self, item: str, day: int) -> Floats:
        """When listed sets come. Those of one item and day come together, and day 0 is certain."""
        if not day:
            return np.zeros(self.samples)
        return day + self._late_days(*self._warehouse, "arrival", item, self._date_of(day))

    def at_regenerator(self, job: Job) -> Floats:
        """The days by which the turnaround of the job's set runs over."""
        layer = job.plant.slots.layers[job.work.slot]
        return self._late_days(job.plant.name, "turnaround", self._date_of(job.day), layer)


def scenarios_of(plant: Plant, spreads: Spreads, draws: Draws) -> Scenarios:
    layers = plant.slots.layers
    names: list[Name] = [(plant.name, "hours"), (plant.name, "decay")]
    normals = draws.normals(names + [(plant.name, "decay", layer) for layer in layers])
    shared, own = math.sqrt(_DECAY_CORRELATION), math.sqrt(1 - _DECAY_CORRELATION)
    sigmas = np.array([spreads.decay[layer] for layer in layers])
    decay = sigmas[:, None] * (shared * normals[1] + own * normals[2:])
    hours = spreads.hours * normals[0]
    return Scenarios(np.exp(decay).T, np.exp(hours), _delays(plant, spreads.delay_days, draws).T)


def _delays(plant: Plant, mean_days: float, draws: Draws) -> Floats:
    """Draw whole days, as [outages, samples]. A late outage pushes back any that it runs into."""
    delays = np.zeros((len(plant.outages), draws.size))
    if not mean_days:
        return delays
    free_from = np.zeros(draws.size)
    dates = [plant.settings.date_of(each.first_day) for each in plant.outages if not each.under_way]
    late_days = iter(draws.late_days(mean_days, [(plant.name, "delay", date) for date in dates]))
    for at, (outage, latest) in enumerate(zip(plant.outages, latest_starts(plant), strict=True)):
        if not outage.under_way:
            wanted = outage.first_day + next(late_days)
            delays[at] = np.minimum(np.maximum(wanted, free_from), latest) - outage.first_day
        free_from = outage.end_day + delays[at]
    return delays


def latest_starts(plant: Plant) -> list[int]:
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
