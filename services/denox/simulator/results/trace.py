"""RP, slip and removal over time, for charts."""

import math

import numpy as np

from denox.model import decay
from denox.model.plant import Plant, Setpoints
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
        histories.append(History(plant, plant.levels.names(setpoint), outages))
    calendar.simulate(histories)
    return [trace_of(history) for history in histories]


def trace_of(history: History) -> Trace:
    plant = history.plant
    trace = Trace(regimes=_regimes(plant, history.setpoints))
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
        points, none = span.mode.points, [np.zeros_like(rp)]
        removal = np.min([point.removal(rp) for point in points] or none, axis=0)
        slip_ppm = np.max([point.slip(rp) for point in points] or none, axis=0) * plant.inlet_ppm
        slip_ppm[day >= span.slip_limit_day] = span.mode.slip_limit_ppm  # a table's may jump there
        trace.day.extend(day.tolist())
        trace.rp.extend(rp.tolist())
        trace.slip_ppm.extend(slip_ppm.tolist())
        trace.removal_pct.extend((removal * 100).tolist())
    trace.slip_limit_days.extend(first_in_run.values())
    return trace


def _regimes(plant: Plant, setpoints: Setpoints) -> list[Regime]:
    """Consecutive segments with the same setpoint and floor make one regime."""
    regimes: list[Regime] = []
    last = None
    for segment in plant.segments:
        mode = plant.mode_in(segment, setpoints)
        floor, floor_rp = segment.highest_floor, mode.rp_for_floor(segment)
        if last == (last := (mode.target, mode.slip_limit_ppm, mode.sag_rp, floor, floor_rp)):
            continue
        if regimes:
            regimes[-1].end_day = segment.first_day
        regimes.append(
            Regime(
                first_day=segment.first_day,
                end_day=plant.settings.end_day,
                target_pct=100 * mode.target,
                slip_limit_ppm=mode.slip_limit_ppm,
                target_rp=mode.sag_rp if math.isfinite(mode.sag_rp) else None,
                floor_pct=100 * floor,
                floor_rp=floor_rp if math.isfinite(floor_rp) else None,
            )
        )
    return regimes
