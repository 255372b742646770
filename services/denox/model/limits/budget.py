"""The plant costs no more than its own budget."""

from denox.model.limits.plant import Outcome, PlantLimit
from denox.model.limits.tolerance import most, shown_apart
from denox.model.plant import Plant


def _check(plant: Plant, outcome: Outcome) -> str | None:
    if (cost_usd := outcome.figures["cost_usd"]) <= most(plant.max_cost_usd):
        return None
    shown, budget = shown_apart(cost_usd, plant.max_cost_usd, 0)
    return f"costs ${shown}, above its budget of ${budget}"


LIMIT = PlantLimit("LIMIT_PLANT_BUDGET", ("max_cost_usd",), _check)
