"""The subproblems of a plant without one of its limits, and with all else unchanged."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from denox.api.convert.plants import read_plants
from denox.api.fields.tables import MAX_SETPOINT_LEVELS
from denox.model.limits.plant import AVERAGE, RESERVE
from denox.model.limits.relaxation import Holder
from denox.model.plant import Plant
from denox.model.setpoints import Levels
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.what_if.limits import own_limits, shared_limits
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Fleet

LimitName = tuple[str, str]  # a limit's id, and the name of its period if it has one

_AT_HIGH_SETPOINT = (Decision(0, 1, True),)


class RelaxedPlant(NamedTuple):
    name: LimitName
    subproblem: Subproblem
    # Whether the subproblems of this name together cover every schedule, so that their bound holds.
    is_exhaustive: bool = True


def relaxations(alone: Fleet) -> Iterator[RelaxedPlant]:
    """Remove each limit of a fleet of one plant in turn, with all the fields that set it.

    Of limits that gain the same, the first is named. Removing the floor removes the reserve too, so
    the reserve comes first.
    """
    (model,), variants = read_plants(alone), dict[LimitName, Fleet]()
    own = own_limits(alone.plants[0], alone)
    holders = Holder.PERIOD, Holder.SETTINGS, Holder.CATALYST
    shared = [limit for holder in holders for limit in shared_limits(alone, holder)]
    listed = [(limit, True) for limit in own] + [(limit, False) for limit in shared]
    for limit, is_own in sorted(listed, key=lambda pair: pair[0].id != RESERVE.id):
        if limit.relaxation.applies(model):
            variant = variants.setdefault((limit.id, limit.period), copy.deepcopy(alone))
            limit.remove(variant.plants[0] if is_own else variant)
    for name, variant in variants.items():
        if name[0] == AVERAGE.id and alone.settings.policy != POLICY_FIXED_SLIP:
            yield from _at_the_same_targets(name, variant, model)
        else:
            yield RelaxedPlant(name, Subproblem(variant, 0))


def _at_the_same_targets(name: LimitName, relaxed: Fleet, model: Plant) -> Iterator[RelaxedPlant]:
    """Under fixed_nox the average is also the low target, which must stay when the limit goes."""
    levels = model.levels
    if len(model.setpoints) == levels.size or levels.low == levels.high:
        # Each target gets a subproblem in which it is the high setpoint, and the average is 0.
        for target_pct in {levels.value(levels.name(level)) for level in range(levels.size)}:
            variant = _with_levels(relaxed, Levels(0.0, target_pct, 2))
            yield RelaxedPlant(name, Subproblem(variant, 0, _AT_HIGH_SETPOINT))
        return
    # With a season a schedule has two targets. So levels are added below the low one, and excluded,
    # until the average is so low that every schedule meets it.
    step = (levels.high - levels.low) / (levels.size - 1)
    needed, room = (
        math.ceil((levels.low - _lowest_pct(model)) / step),
        math.floor(levels.low / step),
    )
    added = max(0, min(needed, room, MAX_SETPOINT_LEVELS - levels.size))
    wider = Levels(max(0.0, levels.low - added * step), levels.high, levels.size + added)
    excluded = (Decision(0, n, False) for n in range(wider.size**2) if min(wider.pair(n)) < added)
    subproblem = Subproblem(_with_levels(relaxed, wider), 0, tuple(excluded))
    yield RelaxedPlant(name, subproblem, added >= needed)


def _lowest_pct(model: Plant) -> float:
    """A lower bound on the removal of any schedule that holds the floor."""
    slots, hours = model.slots, 24 * model.settings.horizon_days
    layers = zip(slots.filled, slots.rp_rows, slots.rate_rows, strict=True)
    rp = sum(min(rps) * math.exp(-max(rates) * hours) for filled, rps, rates in layers if filled)
    return 100 * max(model.floor, float(model.curves[0].removal(np.array([rp], float))[0]))


def _with_levels(alone: Fleet, levels: Levels) -> Fleet:
    variant = copy.deepcopy(alone)
    plant = variant.plants[0]
    plant.min_avg_removal_pct, plant.max_removal_pct, variant.settings.setpoint_levels = levels[:3]
    for field in ("min_nox_lb_per_mmbtu", "setpoint", "season_setpoint"):
        plant.ClearField(field)
    return variant
