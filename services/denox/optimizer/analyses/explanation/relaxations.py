"""A plant without one of its limits, and with all else as it was."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from denox.api.convert.plants import read_plants
from denox.api.validate.ranges import MAX_SETPOINT_LEVELS
from denox.model.plant import Plant as Model
from denox.model.setpoints import Levels
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.what_if.limits import Lever, fleet_floors, lead_times, plant_levers
from denox.v1 import plan_pb2
from denox.v1.fleet_pb2 import CHANGE_RULE_OLDEST, POLICY_FIXED_SLIP, Fleet

Named = tuple[plan_pb2.Limit, str]  # a limit, and its period if it has one

_AT_HIGH_SETPOINT = (Decision(0, 1, True),)


class Lift(NamedTuple):
    named: Named
    ask: Subproblem
    # Whether the lifts of this name together cover every schedule, so that their bound holds.
    is_whole: bool = True


def lifts(alone: Fleet) -> Iterator[Lift]:
    """For a fleet of one plant.

    Lifting the floor lifts the reserve too, so the reserve comes first, and is named where they
    gain the same.
    """
    (model,) = read_plants(alone)
    if model.settings.reserve_days and model.floor:
        yield _without_setting(alone, plan_pb2.LIMIT_RESERVE, "reserve_days")
    own, shared = plant_levers(alone.plants[0], alone.settings), fleet_floors(alone)
    for named in dict.fromkeys(map(_named, own + shared)):
        variant = copy.deepcopy(alone)
        for owner, levers in ((variant.plants[0], own), (variant, shared)):
            for lever in (lever for lever in levers if _named(lever) == named):
                lever.lift(owner)
        if named[0] == plan_pb2.LIMIT_AVERAGE:
            yield from _average(variant, model)
        else:
            yield Lift(named, Subproblem(variant, 0))
    if alone.settings.change_rule == CHANGE_RULE_OLDEST:
        yield _without_setting(alone, plan_pb2.LIMIT_CHANGE_RULE, "change_rule")
    if levers := lead_times(alone):
        variant = copy.deepcopy(alone)
        for lever in levers:
            lever.lift(variant)
        yield Lift((plan_pb2.LIMIT_LEAD_TIME, ""), Subproblem(variant, 0))


def _named(lever: Lever) -> Named:
    return lever.limit, lever.name


def _without_setting(alone: Fleet, limit: plan_pb2.Limit, field: str) -> Lift:
    variant = copy.deepcopy(alone)
    variant.settings.ClearField(field)
    return Lift((limit, ""), Subproblem(variant, 0))


def _average(lifted: Fleet, model: Model) -> Iterator[Lift]:
    """Under fixed_nox the same figure is the low target, and the setpoints are to stay."""
    named, levels = (plan_pb2.LIMIT_AVERAGE, ""), model.levels
    if model.min_average <= model.floor:
        return
    if lifted.settings.policy == POLICY_FIXED_SLIP:
        yield Lift(named, Subproblem(lifted, 0))
    elif len(model.setpoints) == levels.size or levels.low == levels.high:
        for target_pct in {levels.value(levels.name(level)) for level in range(levels.size)}:
            variant = _with_levels(lifted, Levels(0.0, target_pct, 2))
            yield Lift(named, Subproblem(variant, 0, _AT_HIGH_SETPOINT))
    else:
        # With a season, levels are added below and barred, until the average is one that must hold.
        step, sure_pct = (levels.high - levels.low) / (levels.size - 1), _sure_pct(model)
        needed, room = math.ceil((levels.low - sure_pct) / step), math.floor(levels.low / step)
        added = max(0, min(needed, room, MAX_SETPOINT_LEVELS - levels.size))
        wider = Levels(max(0.0, levels.low - added * step), levels.high, levels.size + added)
        bars = [Decision(0, n, False) for n in range(wider.size**2) if min(wider.pair(n)) < added]
        yield Lift(named, Subproblem(_with_levels(lifted, wider), 0, tuple(bars)), added >= needed)


def _sure_pct(model: Model) -> float:
    """A removal that no schedule within the floor falls below, whatever goes into the slots."""
    slots, hours = model.slots, 24 * model.settings.horizon_days
    layers = zip(slots.filled, slots.rp_rows, slots.rate_rows, strict=True)
    rp = sum(min(rps) * math.exp(-max(rates) * hours) for filled, rps, rates in layers if filled)
    return 100 * max(model.floor, float(model.curves[0].removal(np.array([rp], float))[0]))


def _with_levels(alone: Fleet, levels: Levels) -> Fleet:
    variant = copy.deepcopy(alone)
    plant = variant.plants[0]
    plant.min_avg_removal_pct, plant.max_removal_pct, variant.settings.setpoint_levels = levels
    for field in ("min_nox_lb_per_mmbtu", "setpoint", "season_setpoint"):
        plant.ClearField(field)
    return variant
