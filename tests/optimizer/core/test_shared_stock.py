"""The master's few rows of stock, against the oracle's count on every day."""

import random

import numpy as np
import pytest

from denox.model.planning.schedules import Schedule
from denox.optimizer.core.columns import Column
from denox.optimizer.core.stock import SharedStock
from tests import oracle
from tests.oracle.stock import move_numbers


@pytest.mark.parametrize(("kind", "seed"), oracle.stock_kinds_and_seeds(2, ["pooled_apart"]))
def test_the_rows_allow_just_the_plans_that_leave_no_module_short(kind, seed):
    fleet, rng = oracle.stock_fleet_of_kind(kind, seed), random.Random(seed)
    lists = [
        [
            schedule
            for timeline in sorted(oracle.timelines(fleet, at))
            for schedule in oracle.full_schedules(fleet, at, timeline)
        ]
        for at in range(len(fleet.plants))
    ]
    stock = SharedStock(fleet)
    for _ in range(300 if all(lists) else 0):
        plan = list(map(rng.choice, lists))
        moves = (np.array(move_numbers(fleet, each.moves), np.int64) for each in plan)
        columns = [Column(Schedule(0, ()), np.zeros(0), numbers) for numbers in moves]
        assert stock.allows(columns) == ("STOCK" not in oracle.fleet_violations(fleet, plan))
