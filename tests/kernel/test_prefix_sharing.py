"""Schedules that have done the same so far are run once. That must change no figure."""

import random

import numpy as np
import pytest

from denox.api.convert.plants import read_plants
from denox.kernel.scoring.batch import score_batch
from denox.model.planning.schedules import Batch, LayerAction, Schedule
from tests import oracle


def relatives(plant, rng, count, most_actions):
    """Schedules that each begin as an earlier one does. Some work does not fit the slots."""
    setpoints, catalysts = rng.sample(plant.setpoints, 2), len(plant.catalysts.names)
    works = [()]
    while len(works) < count:
        fork = rng.randint(0, len(plant.outages))
        work = [action for action in rng.choice(works) if action.outage < fork]
        for outage in range(fork, len(plant.outages)):
            for slot in rng.sample(range(len(plant.slots)), rng.randint(0, most_actions)):
                work.append(LayerAction(outage, slot, rng.randrange(catalysts), rng.random() < 0.8))
        works.append(tuple(work))
    return [Schedule(rng.choice(setpoints), work) for work in works]


def differing_before(outage, schedules):
    starts = {(s.setpoint, *(p for p in s.work if p.outage < outage)): s for s in schedules}
    return list(starts.values())


def results(plant, schedules):
    """Every number that the kernel returns, as a row for each schedule."""
    scored = score_batch(plant, Batch.of(schedules))
    columns = *scored.figures.values(), scored.violations, scored.own_use, scored.fleet_use
    return np.column_stack(columns), scored.simulated


@pytest.mark.parametrize(("slots", "most_actions", "copies"), [(2, 1, 1), (9, 6, 2), (9, 6, 0)])
@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_each_schedule_of_a_batch_ends_as_it_does_alone(seed, slots, most_actions, copies):
    shape = {"plants": 1, "outages": 5, "slots": slots, "catalysts": 2}
    fleet = oracle.random_period_fleet(seed, ["caps", "budgets", "levels"], bind=False, **shape)
    (plant,) = read_plants(fleet)
    schedules = relatives(plant, random.Random(seed), 150, most_actions)
    schedules = schedules * copies or differing_before(len(plant.outages) - 1, schedules)
    together, simulated = results(plant, schedules)
    alone = [results(plant, [schedule])[0] for schedule in schedules]
    assert np.array_equal(together, np.concatenate(alone))
    if copies:
        assert len(set(schedules)) <= simulated < len(schedules)
    else:  # all differ before the last outage, so sharing is given up on the way
        assert simulated == len(schedules)
