"""RP, slip and removal over time, for charts."""

import math

import numpy as np

from denox.model import decay
from denox.model.curves import Curve
from denox.model.plant import Plant
from denox.model.schedules import Batch, with_work
from denox.simulator.events import calendar
from denox.simulator.events.history import History
from denox.v1.plan_pb2 import Regime, Trace

_STEP_DAYS = 30


def batch_traces(plant: Plant, batch: Batch) -> list[Trace]:
    """Simulate each schedule of the batch, and return its trace."""
    histories = []
    for at, setpoint in enumerate(batch.setpoints.tolist()):
        outages = with_work(plant.outages, batch.work_of(at))
        histories.append(History(plant, plant.curves_of(setpoint), outages))
    calendar.simulate(histories)
    return [trace_of(history) for history in histories]


def trace_of(history: History) -> Trace:
    plant = history.plant
    trace = Trace(regimes=_regimes(plant, history.curves))
    first_in_run: dict[int, float] = {}  # when slip reaches its limit, by the outages before it
    for span in history.spans:
        first, end = span.days[0], span.days[-1]
        day = np.linspace(first, end, math.ceil((end - first) / _STEP_DAYS) + 1)
        if span.slip_limit_day < math.inf:
            day = np.array(sorted({*day.tolist(), span.slip_limit_day}))
            run = sum(outage.first_day < end for outage in history.outages)
            first_in_run.setdefault(run, span.slip_limit_day)
        rps, rates = np.array([span.rps, span.rates])[:, :, None]
        rp = decay.aged(rps, rates, (day - first) * span.segment.hours_per_day).sum(axis=0)
        removal, slip = span.curve.respond(rp, span.curve.target, span.curve.slip_limit)
        slip[day >= span.slip_limit_day] = span.curve.slip_limit  # a table's slip may jump there
        trace.day.extend(day.tolist())
        trace.rp.extend(rp.tolist())
        trace.slip_ppm.extend((slip * plant.inlet_ppm).tolist())
        trace.removal_pct.extend((removal * 100).tolist())
    trace.slip_limit_days.extend(first_in_run.values())
    return trace


def _regimes(plant: Plant, curves: tuple[Curve, Curve]) -> list[Regime]:
    """Consecutive segments with the same setpoint and floor make one regime."""
    regimes: list[Regime] = []
    last = None
    for segment in plant.segments:
        curve = curves[segment.in_season]
        if last == (last := (curve.target, curve.slip_limit, segment.floor)):
            continue
        if regimes:
            regimes[-1].end_day = segment.first_day
        floor_rp = curve.needed_rp(segment.floor)
        regimes.append(
            Regime(
                first_day=segment.first_day,
                end_day=plant.settings.horizon_days,
                target_pct=100 * curve.target,
                slip_limit_ppm=curve.slip_limit * plant.inlet_ppm,
                target_rp=curve.sag_rp if math.isfinite(curve.sag_rp) else None,
                floor_pct=100 * segment.floor,
                floor_rp=floor_rp if math.isfinite(floor_rp) else None,
            )
        )
    return regimes
