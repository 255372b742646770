"""The runs of a plant that stops in all of its own outages."""

from itertools import pairwise

import numpy as np

from denox.model.arrays import Floats
from denox.model.calendar import run_days
from denox.model.plant import Plant


def own_runs(plant: Plant) -> tuple[Floats, Floats]:
    """Each run's first day and operating hours, [1 + outages]. Empty runs are among them."""
    first_days = [0, *(outage.end_day for outage in plant.outages)]
    between = pairwise([None, *plant.outages, None])
    days = [run_days(after, before, plant.settings.horizon_days) for after, before in between]
    return np.array(first_days, float), np.array(days) * plant.hours_per_day
