"""Scoring a batch of one plant's schedules."""

import numpy as np

from denox.model.arrays import Floats
from denox.serving.deadline import Deadline
from denox.simulator.reactor import Reactor
from denox.v1.plan_pb2 import Trace
from denox.v1.simulator_pb2 import ScoreRequest, Scores
from denox.wire.batches import read_batch
from denox.wire.plants import read_plants

_CHUNK = 16_384  # schedules in one simpy run: bounds memory, and the wait for a cancellation


def figures_of(reactor: Reactor) -> dict[str, Floats]:
    """By their names in Scores."""
    plant, hours = reactor.plant, reactor.hours
    inlet_tons = hours * plant.inlet_tons_per_h
    return {
        "cost_usd": reactor.cost_usd,
        "work_usd": reactor.work_usd,
        "reagent_usd": reactor.reagent_usd,
        "fan_usd": reactor.fan_usd,
        "lost_power_usd": reactor.lost_power_usd,
        "nox_removed_tons": reactor.avg_removal * inlet_tons,
        "generation_mwh": hours * plant.capacity_mw - reactor.lost_mwh,
        "avg_removal_pct": reactor.avg_removal * 100,
        "lowest_removal_pct": reactor.lowest_removal * 100,
        "avg_rp": reactor.rp_hours / hours,
        "nox_inlet_tons": inlet_tons,
    }


def score(request: ScoreRequest, deadline: Deadline) -> Scores:
    """Score a request for one plant. Past the deadline nobody waits, so the result is empty."""
    (plant,), batch = read_plants(request.fleet), read_batch(request.batches[0])
    columns: dict[str, Floats] = {}
    violations = np.zeros(len(batch), np.intp)
    traces: dict[int, Trace] = {}
    groups = np.arange(len(batch)) // _CHUNK * len(plant.curves) + batch.setpoints
    for group in np.flatnonzero(np.bincount(groups)):
        if deadline.expired:
            return Scores()
        chosen, curve = groups == group, plant.curves[group % len(plant.curves)]
        reactor = Reactor(plant, curve, batch.select(chosen), trace=request.trace).simulate()
        places = np.flatnonzero(chosen)
        for name, values in figures_of(reactor).items():
            columns.setdefault(name, np.empty(len(batch)))[places] = values
        for breach in reactor.breaches:
            violations[places[breach.schedules]] |= 1 << breach.limit
        if reactor.tracer:
            traces.update(zip(places.tolist(), reactor.tracer.traces, strict=True))
    scores = Scores(violations=violations.tolist(), traces=[traces[at] for at in sorted(traces)])
    for name, values in columns.items():
        getattr(scores, name).extend(values.tolist())
    return scores
