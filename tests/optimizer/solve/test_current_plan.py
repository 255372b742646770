"""What a solve tells its callback of the plan that the fleet came with."""

import copy

from denox.files import read_fleet
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.solve.planner import Planner
from denox.v1.solve_pb2 import SolveOptions


def test_the_callback_gets_the_current_plan_with_its_continuation_and_its_misses(backend, cases):
    fleet, told = read_fleet(cases / "real-tail"), []
    fleet.settings.budget_usd = 1

    class Listener(SolveCallback):
        def scored_current_plan(self, plan):
            told.append(plan)

    backends = copy.copy(backend)
    backends.callback = Listener()
    planner = Planner(fleet, SolveOptions(), backends)
    assert told == [planner.current_plan]
    assert told[0].tail_usd > 0 and len(told[0].violations) == 1
