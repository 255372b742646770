"""Removal meets its minimum on average over the operating hours."""

from denox.model.limits.plant import Outcome, PlantLimit
from denox.model.limits.relaxation import Holder, Relaxation
from denox.model.limits.tolerance import least, shown_apart
from denox.model.plant import Plant


def _check(plant: Plant, outcome: Outcome) -> str | None:
    average_pct, minimum_pct = outcome.figures["avg_removal_pct"], 100 * plant.min_average
    if average_pct >= least(minimum_pct):
        return None
    shown, wanted = shown_apart(average_pct, minimum_pct, 1)
    return f"averages {shown} % removal, below its minimum of {wanted} %"


_RELAXATION = Relaxation(
    (Holder.PLANT,),
    ("min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"),
    "averages at most {} removal, below its minimum of {}",
    figure="avg_removal_pct",
    keeps="min_avg_removal_pct",  # every plant must give an average
    applies=lambda plant: plant.min_average > plant.floor,
)
LIMIT = PlantLimit("LIMIT_AVERAGE", _check, _RELAXATION)
