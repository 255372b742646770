"""The plant costs no more than its own budget."""

from denox.model.limits.plant import Outcome, PlantLimit
from denox.model.limits.relaxation import Holder, Relaxation
from denox.model.limits.tolerance import most, shown_apart
from denox.model.plant import Plant


def _check(plant: Plant, outcome: Outcome) -> str | None:
    if (cost_usd := outcome.figures["cost_usd"]) <= most(plant.max_cost_usd):
        return None
    shown, budget = shown_apart(cost_usd, plant.max_cost_usd, 0)
    return f"costs ${shown}, above its budget of ${budget}"


_RELAXATION = Relaxation(
    (Holder.PLANT,),
    ("max_cost_usd",),
    "costs at least {}, above its budget of {}",
    figure="cost_usd",
    order=2,  # under fixed_nox the average is also the low target, so relaxing it moves the cost
)
LIMIT = PlantLimit("LIMIT_PLANT_BUDGET", _check, _RELAXATION)
