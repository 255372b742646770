"""The runs of a plant that has no periods, and stops in all of its own outages."""

from typing import NamedTuple

import numpy as np

from denox.kernel.packed import pack
from denox.model.arrays import Floats
from denox.model.plant import Plant


class Runs(NamedTuple):
    """Each is [1 + outages]. Empty runs are among them."""

    first_days: Floats
    hours: Floats
    paid_hours: Floats  # the integral of the discount factor


def own_runs(plant: Plant) -> Runs:
    runs = pack(plant).runs()
    return Runs(
        np.array([0, *(outage.end_day for outage in plant.outages)], float),
        np.array([sum(span.hours for span in run) for run in runs], float),
        np.array([sum(span.paid_hours for span in run) for run in runs], float),
    )
