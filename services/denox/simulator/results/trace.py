"""RP, slip, NOx and what else the layers do over time, for charts."""

import math

import numpy as np

from denox.model.limits.plant import rolling_rate_rp
from denox.model.modes import Mode
from denox.model.periods import Segment
from denox.model.planning.schedules import Batch, with_work
from denox.model.plant import Plant, Setpoints
from denox.model.properties import PROPERTIES
from denox.simulator.events import calendar
from denox.simulator.events.history import History
from denox.simulator.events.layers import aged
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
    given = [of for of in PROPERTIES if of.is_given(plant)]
    for span in history.spans:
        first, end = span.days[0], span.days[-1]
        day = np.linspace(first, end, math.ceil((end - first) / _STEP_DAYS) + 1)
        if span.slip_limit_day < math.inf:
            day = np.array(sorted({*day.tolist(), span.slip_limit_day}))
            run = sum(outage.first_day < end for outage in history.outages)
            first_in_run.setdefault(run, span.slip_limit_day)
        hours = ((day - first) * span.segment.hours_per_day).tolist()
        for of in given:
            layers = span.layers_of(plant, of)
            getattr(trace, of.name).extend([of.figure(sum(aged(*layers, at))) for at in hours])
        rp = np.array(trace.rp[-len(day) :])
        points, none = span.mode.points, [np.zeros_like(rp)]
        removal = np.min([point.removal(rp) for point in points] or none, axis=0)
        slip_ppm = np.max([point.slip(rp) for point in points] or none, axis=0) * plant.inlet_ppm
        slip_ppm[day >= span.slip_limit_day] = span.mode.slip_limit_ppm  # a table's may jump there
        trace.day.extend(day.tolist())
        trace.slip_ppm.extend(slip_ppm.tolist())
        trace.removal_pct.extend((removal * 100).tolist())
        if inlet := plant.inlet_lb_per_mmbtu:
            trace.nox_lb_per_mmbtu.extend((span.mode.outlet(rp) * inlet).tolist())
    trace.slip_limit_days.extend(first_in_run.values())
    return trace


def _regimes(plant: Plant, setpoints: Setpoints) -> list[Regime]:
    """Consecutive segments with the same setpoint, and the same needs for RP, make one regime."""
    modes = [plant.mode_in(segment, setpoints) for segment in plant.segments]
    rolling_rps = {
        mode: rp for mode in set(modes) if (rp := rolling_rate_rp(plant, mode)) is not None
    }
    regimes: list[Regime] = []
    last = None
    for segment, mode in zip(plant.segments, modes, strict=True):
        fields = _needs(plant, segment, mode) | {"rolling_rate_rp": rolling_rps.get(mode, math.inf)}
        if last == (last := {name: value for name, value in fields.items() if value < math.inf}):
            continue
        if regimes:
            regimes[-1].end_day = segment.first_day
        regimes.append(Regime(first_day=segment.first_day, end_day=plant.settings.end_day, **last))
    return regimes


def _needs(plant: Plant, segment: Segment, mode: Mode) -> dict[str, float]:
    """Fields of a Regime. One that is infinite is left out."""
    return {
        "target_pct": 100 * mode.target,
        "slip_limit_ppm": mode.slip_limit_ppm,
        "target_rp": mode.sag_rp,
        "floor_pct": 100 * segment.highest_floor,
        "floor_rp": mode.rp_for_floor(segment),
        "min_rp": plant.min_rp or math.inf,
    }
