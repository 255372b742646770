"""Estimate the risk of a fleet's plan by Monte Carlo, spread over the simulator's replicas."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from denox.api.convert.samples import joined
from denox.api.convert.tail import outages_in_tail, plant_end
from denox.api.validate.risk import DEFAULT_SAMPLES
from denox.optimizer.analyses.risk.estimates import chance, percentile
from denox.optimizer.backends.backends import Backends
from denox.optimizer.solve.continuation import score_given_plan
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.risk_pb2 import PlanRisk, RiskRequest, RiskResponse
from denox.v1.simulator_pb2 import RunSamplesRequest, RunSamplesResponse

RUNS_PER_CALL = 100_000  # samples times plants; a deadline is noticed only between calls
_CALLS_AT_ONCE = 8  # each request holds a copy of the fleet
_MIN_SAMPLES = 1024  # per call: with fewer, reading a plant takes longer than simulating it


def assess(request: RiskRequest, backends: Backends) -> RiskResponse:
    samples = request.samples or DEFAULT_SAMPLES
    asked = RunSamplesRequest(fleet=request.fleet, seed=request.seed, samples=samples)
    risk = risk_of(asked, backends, Deadline())
    return RiskResponse(plan=score_given_plan(request.fleet, backends), risk=risk)


def risk_of(asked: RunSamplesRequest, backends: Backends, stop: Deadline) -> PlanRisk:
    """Run the samples and summarise them. Raises TimeoutError at `stop`."""
    return _summary(asked.fleet, joined(_parts(asked, backends, stop)))


def _parts(
    asked: RunSamplesRequest, backends: Backends, stop: Deadline
) -> Iterator[RunSamplesResponse]:
    even_share = math.ceil(asked.samples / _CALLS_AT_ONCE)
    size = max(_MIN_SAMPLES, min(even_share, RUNS_PER_CALL // len(asked.fleet.plants)))
    firsts = range(0, asked.samples, size)
    for wave in range(0, len(firsts), _CALLS_AT_ONCE):
        parts = [_part(asked, first, size) for first in firsts[wave : wave + _CALLS_AT_ONCE]]
        yield from backends.run_samples(parts, stop)


def _part(asked: RunSamplesRequest, first: int, size: int) -> RunSamplesRequest:
    part = copy.deepcopy(asked)
    part.first_sample, part.samples = first, min(size, asked.samples - first)
    return part


def _summary(fleet: Fleet, counted: RunSamplesResponse) -> PlanRisk:
    costs = np.sort(np.asarray(counted.cost_usd))
    samples = len(costs)
    risk = PlanRisk(
        samples=samples,
        any_plant=chance(counted.any_plant, samples),
        any_limit=chance(counted.any_limit, samples),
        cost_p10=percentile(costs, 10),
        cost_p50=percentile(costs, 50),
        cost_p90=percentile(costs, 90),
    )
    lists = {"": risk.fleet_limits}
    for plant, failures in zip(fleet.plants, counted.failures, strict=True):
        entry = risk.plants.add(plant=plant.plant, any_limit=chance(failures, samples))
        if (end := plant_end(plant, fleet.settings)) > fleet.settings.horizon_end:
            starts = (outage.start_date for outage in outages_in_tail(plant, fleet.settings))
            entry.counted_until = next(starts, end)
        lists[plant.plant] = entry.limits
    for each in counted.breaches:
        how_often = chance(each.samples, samples)
        lists[each.plant].add(limit=each.limit, period=each.period, chance=how_often)
    for late in counted.late_work:
        delayed, cancelled = chance(late.delayed, samples), chance(late.cancelled, samples)
        risk.work.add(
            plant=late.plant, date=late.date, work=late.work, delayed=delayed, cancelled=cancelled
        )
    if risk.work:
        risk.any_delayed.CopyFrom(chance(counted.any_delayed, samples))
        risk.any_cancelled.CopyFrom(chance(counted.any_cancelled, samples))
    return risk
