"""Removal is never below the floor: the plant's, or a period's if that is higher."""

from denox.model.limits.plant import Outcome, PlantLimit
from denox.model.limits.relaxation import Holder, Relaxation
from denox.model.limits.tolerance import least, shown_apart
from denox.model.plant import Plant


def _check(plant: Plant, outcome: Outcome) -> str | None:
    day, removal, floor = outcome.nearest_floor
    if removal >= least(floor):
        return None
    shown, wanted = shown_apart(100 * removal, 100 * floor, 1)
    date = plant.settings.date_of(day)
    return f"falls to {shown} % removal on {date}, below its floor of {wanted} %"


_RELAXATION = Relaxation(
    (Holder.PLANT, Holder.PERIOD),
    ("min_removal_pct", "max_nox_lb_per_mmbtu"),
    "can hold {} at most, below its floor of {}",
    label="floor",
    best_label="the best that can be held",
)
LIMIT = PlantLimit("LIMIT_FLOOR", _check, _RELAXATION)
