"""Random fleets of the whole model, and the simulator's answer for the work that they list."""

import copy
from functools import cache

from denox.api.validate.requests import check_evaluate
from denox.rpc.deadline import Deadline
from denox.simulator.batch.decay_margins import add_decay_margins
from denox.simulator.results.plans import simulate
from denox.v1.simulator_pb2 import SimulateRequest
from tests import oracle


def simulated(fleet, **details):
    """Unlike Evaluate, it solves for no continuation."""
    check_evaluate(request := SimulateRequest(fleet=fleet, **details))
    plan = simulate(request, Deadline())
    add_decay_margins(plan, fleet, Deadline())
    return plan


def real_fleet(seed, *always):
    """A fresh copy, which the caller may change."""
    return copy.deepcopy(_real_fleet(seed, always))


@cache
def _real_fleet(seed, always):
    return oracle.random_real_fleet(seed, always, unmet=0)
