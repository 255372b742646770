"""RP, slip and removal over time, for charts."""

import math

import numpy as np

from denox.kernel.reactors import Reactors
from denox.model import decay
from denox.model.curves import Curve
from denox.model.plant import Plant
from denox.simulator.journal import Journal
from denox.v1.plan_pb2 import Regime, Trace

_STEP_DAYS = 30


def traces_of(reactors: Reactors) -> list[Trace]:
    journal = Journal(reactors.plant, reactors.setpoints, reactors.batch)
    return [_trace(journal, at) for at in range(len(reactors.batch))]


def _trace(journal: Journal, at: int) -> Trace:
    plant, curves = journal.plant, journal.setpoints[journal.batch.setpoints[at]]
    trace, met_limit = Trace(regimes=_regimes(plant, curves)), False
    for first_day, span, before, after in journal.entries:
        if not span:
            met_limit = False
            continue
        curve, hours_per_day = curves[span.segment.in_season], span.segment.hours_per_day
        day = np.linspace(0, span.days, math.ceil(span.days / _STEP_DAYS) + 1)
        if (limit_day := after["limit_hour"][at] / hours_per_day) < math.inf:
            day = np.union1d(day, [min(limit_day, span.days)])
            if not met_limit:
                trace.slip_limit_days.append(first_day + limit_day)
            met_limit = True
        layers = before["rp"][at, :, None], before["rate"][at, :, None]
        rp = decay.aged(*layers, day * hours_per_day).sum(axis=0)
        trace.day.extend((first_day + day).tolist())
        trace.rp.extend(rp.tolist())
        trace.slip_ppm.extend((curve.slip(rp) * plant.inlet_ppm).tolist())
        trace.removal_pct.extend((curve.removal(rp) * 100).tolist())
    return trace


def _regimes(plant: Plant, curves: tuple[Curve, Curve]) -> list[Regime]:
    """Segments in a row that have the same setpoint and floor make one."""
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
