"""The rules on the work in one outage."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats
from denox.model.calendar import Outage
from denox.model.limits.relaxation import Holder, Relaxation
from denox.model.plant import Plant

_SAME_AGE_HOURS = 1e-6
Ages = Sequence[float | None]  # operating hours by slot, before the work; None for an empty slot


class WorkLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    is_broken: Callable[[Plant, Outage, Ages], bool]  # asked only of an outage that has work
    message: str  # follows the plant's name; takes the outage and the plant's settings
    relaxation: Relaxation = Relaxation()


def passes_over(worked: Flags, filled: Flags, age_hours: Floats) -> Flags:
    """Whether work skips a slot that the rule `oldest` puts first. Each argument is [slots, n]."""
    ages, slots = np.where(filled, age_hours, 0.0), np.arange(len(filled))[:, None]
    broken = np.zeros(np.broadcast_shapes(worked.shape, ages.shape)[1], bool)
    for slot in np.flatnonzero(worked.any(axis=1)):
        older_by = ages - ages[slot]
        due_first = (older_by > _SAME_AGE_HOURS) | ((older_by >= -_SAME_AGE_HOURS) & (slots > slot))
        broken |= worked[slot] & (due_first & ~worked & (filled == filled[slot])).any(axis=0)
    return broken


def _misuses_a_slot(_: Plant, outage: Outage, ages: Ages) -> bool:
    fitting = {work.slot for work in outage.work if work.change == (ages[work.slot] is not None)}
    return len(fitting) < len(outage.work)


def _has_too_much(plant: Plant, outage: Outage, _: Ages) -> bool:
    return len(outage.work) > plant.settings.max_layers_per_outage and not outage.locked


def _breaks_change_rule(plant: Plant, outage: Outage, ages: Ages) -> bool:
    if outage.locked or not plant.settings.oldest_first:
        return False
    worked, age_hours = np.zeros((len(ages), 1), bool), np.array(ages, float)[:, None]
    worked[[work.slot for work in outage.work]] = True
    return bool(passes_over(worked, ~np.isnan(age_hours), age_hours)[0])


def _comes_too_soon(plant: Plant, outage: Outage, _: Ages) -> bool:
    too_soon = plant.catalysts.too_soon(outage)
    return bool(too_soon) and any(too_soon >> work.catalyst & 1 for work in outage.work)


WORK_LIMITS = (
    WorkLimit(
        "LIMIT_SLOT",
        _misuses_a_slot,
        "adds to a filled slot, changes an empty one or works one twice in {outage}",
    ),
    WorkLimit(
        "LIMIT_OUTAGE_UNDER_WAY",
        lambda plant, outage, ages: outage.under_way,
        "has work in {outage}, which starts before the horizon",
    ),
    WorkLimit(
        "LIMIT_LAYERS_PER_OUTAGE",
        _has_too_much,
        "works on more layers in {outage} than the {settings.max_layers_per_outage} allowed",
    ),
    WorkLimit(
        "LIMIT_CHANGE_RULE",
        _breaks_change_rule,
        "passes over an older layer or a higher empty slot in {outage}",
        Relaxation((Holder.SETTINGS,), ("change_rule",), applies=lambda p: p.settings.oldest_first),
    ),
    WorkLimit(
        "LIMIT_LEAD_TIME",
        _comes_too_soon,
        "needs catalyst in {outage} sooner than it can come. If it is on order, lock the outage",
        Relaxation((Holder.CATALYST,), ("lead_days", "turnaround_days"), on_performance=False),
    ),
)
