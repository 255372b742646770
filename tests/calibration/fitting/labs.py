"""Plants whose true decay is known, with simulated lab results.

`python -m tests.calibration.fitting.labs` prints how often the intervals hold the truth.
"""

import math
import random
from collections import defaultdict
from pathlib import Path
from statistics import mean

from denox.files import read_fleet

TRUE_K0 = 40


def blank_fleet():
    """Four filled slots of three kinds of catalyst, with blockage."""
    fleet = read_fleet(Path(__file__).parents[2] / "cases" / "one-plant")
    plant = fleet.plants[0]
    del plant.outages[:]
    for slot, catalyst in zip(plant.slots, ["regen", "clean", "new", "new"], strict=True):
        slot.catalyst, slot.age_hours = catalyst, 24_000
        slot.ClearField("installed")
    return fleet


def add_samples(fleet, slot, decay_hours, count, noise=lambda: 0):
    kind = next(kind for kind in fleet.catalysts if kind.catalyst == slot.catalyst)
    for age in [24_000 * (at + 1) / count for at in range(count)]:
        fall = age / (decay_hours * kind.life_pct / 100)
        k = TRUE_K0 * kind.activity_pct / 100 * math.exp(noise() - fall)
        slot.samples.add(age_hours=age, k_m_per_h=k)


def coverage(client, plants, counts, scatter=0.03, error=0.15, seed=0):
    """The share of intervals that hold the truth, by what is fitted and from how many samples.

    The given decay is wrong by `error`, of whose variance a plant's slots share half. The key
    ("low", 0) has the share of sampled slots whose newest sample is called low.
    """
    rng, fleet, truths = random.Random(seed), blank_fleet(), []
    blank = fleet.plants.pop()
    for number in range(plants):
        fleet.plants.append(blank)
        fleet.plants[-1].plant = str(number)
        shared = rng.gauss(0, 1)
        for slot, count in zip(fleet.plants[-1].slots, counts, strict=True):
            truths.append(slot.decay_hours * math.exp(error * (shared + rng.gauss(0, 1)) / 2**0.5))
            add_samples(fleet, slot, truths[-1], count, lambda: rng.gauss(0, scatter))
    held = defaultdict(list)
    slots = [slot for plant in client.fit(fleet).plants for slot in plant.slots]
    for slot, truth in zip(slots, truths, strict=True):
        if slot.samples:
            held["low", 0].append(slot.samples[-1].low)
        for name, value in ("decay_hours", truth), ("k0_m_per_h", TRUE_K0):
            if slot.HasField(name):
                estimate = getattr(slot, name)
                held[name, len(slot.samples)].append(estimate.low <= value <= estimate.high)
    return {key: mean(hits) for key, hits in sorted(held.items())}


if __name__ == "__main__":
    from denox.client import Client

    with Client() as embedded:
        for counts in (8, 8, 8, 8), (2, 2, 2, 2), (8, 3, 1, 0):
            for scatter, error in (0.03, 0.15), (0.08, 0.15), (0.03, 0.3), (0.08, 0.3):
                shares = coverage(embedded, 500, counts, scatter, error)
                shown = (f"{name} of {n}: {share:.1%}" for (name, n), share in shares.items())
                print(counts, scatter, error, *shown, sep="  ")
