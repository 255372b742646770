"""Sorts the layers that a slot may hold into a few classes of similar RP, stop by stop.

Classes only ever merge, so a class at one stop lies within one class at every later stop.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from denox.generator.space import Space
from denox.model import decay
from denox.model.arrays import Floats, Ints


class Classes(NamedTuple):
    """The classes after the work at one stop. A cell is a class for each slot."""

    shape: tuple[int, ...]
    of_origin: Ints  # [slots, origins]; -1 for a layer that cannot be there
    samples: list[Ints]  # for each slot, an origin in each class
    strides: Ints  # [slots, 1]

    def cells(self, origins: Ints, slot_column: Ints) -> Ints:
        return np.asarray((self.of_origin[slot_column, origins] * self.strides).sum(axis=0))


def lump(space: Space, cells: int) -> list[Classes]:
    """Classes for each stop, with about this many cells. An empty slot stays a class apart."""
    slots = space.plant.slots
    limits = _classes_per_slot(len(slots), cells)
    members: list[list[list[int]]] = [[[0]] if filled else [] for filled in slots.filled]
    result = []
    for stop, choices in enumerate(space.choices):
        if choices:
            keys, first = _similarity(space, stop).tolist(), space.first_origin(stop)
            for slot, allowed in enumerate(choices.allowed.tolist()):
                members[slot] += [[first + c] for c, is_open in enumerate(allowed) if is_open]
                _merge(members[slot], keys[slot], max(1, limits[slot] - (not slots.filled[slot])))
        apart = [
            m if filled else [[0], *m] for m, filled in zip(members, slots.filled, strict=True)
        ]
        result.append(_classes(apart, len(space.kind_of)))
    return result


def _classes_per_slot(slots: int, cells: int) -> list[int]:
    counts = [max(1, int(cells ** (1 / slots) + 1e-9))] * slots
    for slot in range(slots):
        if math.prod(counts) // counts[slot] * (counts[slot] + 1) <= cells:
            counts[slot] += 1
    return counts


def _similarity(space: Space, stop: int) -> Floats:
    """Each layer's RP a while ahead, which allows for its rate of decay. [slots, origins]"""
    plant, days = space.plant, space.routes.fewest_days
    installed = np.array([stop.restart_day for stop in space.routes.stops])[space.stop_of]
    since = np.maximum(0, space.routes.stops[stop].restart_day - installed)
    ahead = min(days[stop, -1] * plant.hours_per_day / 2, 0.25 / plant.slots.slowest_rate)
    return decay.aged(space.rp, space.rate, since * plant.hours_per_day + ahead)


def _merge(classes: list[list[int]], keys: list[float], limit: int) -> None:
    """Join the neighbours that make the narrowest class, until few enough are left."""
    if len(classes) <= limit:
        return
    spans = sorted((min(k := [keys[o] for o in c]), max(k), c) for c in classes)
    while len(spans) > limit:
        widths = [max(a[1], b[1]) - a[0] for a, b in pairwise(spans)]
        at = widths.index(min(widths))
        (low, high, members), (_, other_high, others) = spans[at : at + 2]
        spans[at : at + 2] = [(low, max(high, other_high), members + others)]
    classes[:] = [members for _, _, members in spans]


def _classes(members: list[list[list[int]]], origins: int) -> Classes:
    of_origin = [[-1] * origins for _ in members]
    for row, classes in zip(of_origin, members, strict=True):
        for number, class_members in enumerate(classes):
            for origin in class_members:
                row[origin] = number
    shape = tuple(map(len, members))
    strides = np.array([[math.prod(shape[slot + 1 :])] for slot in range(len(shape))])
    samples = [np.array([c[0] for c in classes]) for classes in members]
    return Classes(shape, np.array(of_origin), samples, strides)
