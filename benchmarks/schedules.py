"""A batch of random schedules, as load for the simulator."""

import numpy as np

from denox.v1.fleet_pb2 import Fleet
from denox.v1.schedule_pb2 import ScheduleBatch

_WORKED_SHARE = 0.6  # of the outages


def random_batch(fleet: Fleet, schedules: int) -> ScheduleBatch:
    """Draw schedules for the first plant. All work changes slots that are filled at the start."""
    rng, plant = np.random.default_rng(1), fleet.plants[0]
    filled = [index for index, slot in enumerate(plant.slots) if slot.catalyst]
    worked = rng.random((schedules, len(plant.outages))) < _WORKED_SHARE
    pieces = int(worked.sum())
    return ScheduleBatch(
        setpoints=rng.integers(2, size=schedules).tolist(),
        work_counts=worked.sum(axis=1).tolist(),
        work_outages=worked.nonzero()[1].tolist(),
        work_slots=rng.choice(filled, pieces).tolist(),
        work_catalysts=rng.integers(len(fleet.catalysts), size=pieces).tolist(),
        work_changes=[True] * pieces,
    )
