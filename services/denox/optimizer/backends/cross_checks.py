"""Checks the generator against the batch simulator, and that against the event simulator."""

import copy
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from denox.model.arrays import Floats
from denox.model.limits import FLEET_LIMITS, PERIOD_LIMITS, PLANT_LIMITS
from denox.model.planning.schedules import Schedule
from denox.optimizer.core import checks
from denox.optimizer.core.checks import EVENT_SIMULATOR, SIMULATOR, check_equal, check_value
from denox.optimizer.core.columns import (
    FIGURES,
    FIRST_SHARE,
    INLET,
    Charges,
    Column,
    figures_of,
    magnitudes,
    values_of,
)
from denox.optimizer.core.plans import figures_in
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import SearchResult
from denox.v1.plan_pb2 import LIMIT_FLOOR, LIMIT_RESERVE, Limit, Plan

_ROUNDING = 1e-7  # relative: two sources may differ on a limit that is met or missed by less


class CheckedSearch(NamedTuple):
    """The result of one search, after the simulator has confirmed its values."""

    columns: list[Column]  # the feasible schedules that it returned, by rising value
    bound: float  # no schedule that keeps to its branches has a lower value
    # Any schedule below this value is among `columns`, or is no better than one that is.
    proven_below: float
    complete: bool  # whether a higher search level or a longer list would add nothing


def check_search(
    plant: str,
    result: SearchResult,
    offered: Sequence[Schedule],
    scored: Mapping[Schedule, Column],
    prices: Floats,
    charges: Charges,
) -> CheckedSearch:
    """Compare the generator's value of each schedule that it offered with the simulator's."""
    claims = dict(zip(offered, result.values, strict=True))
    columns = [scored[schedule] for schedule in offered if schedule in scored]
    for column, value in zip(columns, values_of(columns, prices, charges), strict=True):
        check_value(
            plant, "a schedule's", claims.pop(column.schedule), column, value, prices, charges
        )
    # What is left was not scored in time, or misses a limit by a rounding error. The generator may
    # have dropped other schedules in its favour, so nothing is proven beyond its value.
    proven_below = min([result.proven_below, *claims.values()])
    bound = min([result.proven_below, *result.values])
    return CheckedSearch(columns, bound, proven_below, result.complete and not claims)


def check_plan(plan: Plan, columns: Sequence[Column]) -> None:
    """Compare a simulated plan with its columns: their figures, and their use of periods."""
    for plant, column in zip(plan.plants, columns, strict=True):
        arrays = figures_in(plant), column.figures, magnitudes(column.figures)
        for figure, simulated, scored, size in zip(FIGURES, *map(abs, arrays), strict=False):
            sides = (SIMULATOR, scored), (EVENT_SIMULATOR, simulated)
            check_equal(f"plant {plant.plant}", figure, *sides, checks.SIMULATOR_TOLERANCE, size)
    # A plan gives the use of the fleet's periods only as totals.
    totals = figures_of(columns).sum(axis=0)
    shares = iter(totals[FIRST_SHARE:])
    for period in plan.periods:
        for limit in PERIOD_LIMITS:
            if not period.plant and period.HasField(limit.field):
                sides = (SIMULATOR, next(shares)), (EVENT_SIMULATOR, limit.share_in(period))
                # The tons emitted are a difference, whose error grows with the inlet tons.
                size = 1e-3 * totals[INLET] if limit.makes_season else 1.0
                subject = f"period {period.period}"
                check_equal(subject, limit.figure, *sides, checks.SIMULATOR_TOLERANCE, size)


def limit_disagreement(plant: str, limit: int, met_by: str, broken_by: str) -> Exception:
    subject = f"plant {plant}" if plant else "the fleet"
    sides = (met_by, "met"), (broken_by, "broken")
    return checks.DisagreementError(subject, Limit.Name(limit), *sides)


def loosened(fleet: Fleet, violations: int) -> Fleet:
    """A copy in which the limits with these bits are relaxed by more than rounding can explain."""
    fleet = copy.deepcopy(fleet)
    if violations >> LIMIT_RESERVE & 1:  # the reserve is held against the floor
        violations = violations & ~(1 << LIMIT_RESERVE) | 1 << LIMIT_FLOOR
    rows = (*PLANT_LIMITS, *PERIOD_LIMITS, *FLEET_LIMITS)
    broken = [row.relaxation for row in rows if violations >> Limit.Value(row.id) & 1]
    periods = [*fleet.periods, *(period for plant in fleet.plants for period in plant.periods)]
    for holder in (fleet.settings, *fleet.plants, *periods):
        for field, value in holder.ListFields():
            if isinstance(value, float) and any(field.name in limit.fields for limit in broken):
                # The error in a removal is a share of the inlet NOx, however little is removed.
                room = _ROUNDING * (100 if field.name.endswith("_pct") else value)
                looser = max(0.0, value - room) if field.name.startswith("min_") else value + room
                setattr(holder, field.name, looser)
    return fleet
