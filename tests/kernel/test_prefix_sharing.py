"""Schedules that have done the same so far are run once. That must change no figure."""

import random

import numpy as np
import pytest

from denox.api.convert.plants import read_plants
from denox.kernel.scoring.batch import Reactors
from denox.model import periods
from denox.model.schedules import Batch, LayerAction, Schedule
from tests import oracle


def relatives(plant, rng, count, most_pieces):
    """Each starts as an earlier one does. Some of their work does not fit the slots."""
    setpoints, catalysts = rng.sample(plant.setpoints, 2), len(plant.catalysts.names)
    works = [()]
    while len(works) < count:
        fork = rng.randint(0, len(plant.outages))
        work = [piece for piece in rng.choice(works) if piece.outage < fork]
        for outage in range(fork, len(plant.outages)):
            for slot in rng.sample(range(len(plant.slots)), rng.randint(0, most_pieces)):
                work.append(LayerAction(outage, slot, rng.randrange(catalysts), rng.random() < 0.8))
        works.append(tuple(work))
    return [Schedule(rng.choice(setpoints), work) for work in works]


def differing_before(outage, schedules):
    starts = {(s.setpoint, *(p for p in s.work if p.outage < outage)): s for s in schedules}
    return list(starts.values())


def simulated(plant, schedules):
    setpoints = [plant.curves_of(number) for number in plant.setpoints]
    own, fleet = periods.limited(plant.own_periods), periods.resources(plant.fleet_periods)
    return Reactors(plant, setpoints, Batch.of(schedules), own, fleet).simulate()


@pytest.mark.parametrize(("slots", "most_pieces", "copies"), [(2, 1, 1), (9, 6, 2), (9, 6, 0)])
@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_each_schedule_of_a_batch_ends_as_it_does_alone(seed, slots, most_pieces, copies):
    shape = {"plants": 1, "outages": 5, "slots": slots, "catalysts": 2}
    fleet = oracle.random_period_fleet(seed, ["caps", "budgets", "levels"], bind=False, **shape)
    (plant,) = read_plants(fleet)
    schedules = relatives(plant, random.Random(seed), 150, most_pieces)
    schedules = schedules * copies or differing_before(len(plant.outages) - 1, schedules)
    together = simulated(plant, schedules)
    alone = [simulated(plant, [schedule]) for schedule in schedules]
    for result in ("figures", "broken", "resources"):
        expected = np.concatenate([getattr(one, result) for one in alone])
        assert np.array_equal(getattr(together, result), expected), result
    for at in map(schedules.index, set(schedules)):  # the first of any twins has the state
        assert together.states[at].tobytes() == alone[at].states[0].tobytes()
    if copies:
        assert len(set(schedules)) <= together._struct.leader_count < len(schedules)
    else:  # where all differ, twins are given up on the way
        assert together._struct.twin_count == 0 < together._struct.leader_count
