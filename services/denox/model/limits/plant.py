"""The limits on one plant's whole schedule. The kernel checks them again, in physics/limits.h."""

from collections.abc import Callable
from typing import NamedTuple

from denox.model.curves import Curve
from denox.model.limits.outcome import Outcome
from denox.model.limits.relaxation import Holder, Relaxation
from denox.model.limits.tolerance import least, most, shown_apart
from denox.model.periods import Segment
from denox.model.plant import Plant


class Threshold(NamedTuple):
    """When a limit that holds at every moment is broken, so that its event can be dated."""

    rp: Callable[[Plant, Segment, Curve], float]  # it is broken below this RP
    words: Callable[[Plant, Segment], str]  # for the event


class PlantLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    # Returns None if the limit is met, or else a message that follows the plant's name.
    check: Callable[[Plant, Outcome], str | None]
    relaxation: Relaxation
    threshold: Threshold | None = None  # None for a limit on the horizon as a whole


def _check_floor(plant: Plant, outcome: Outcome) -> str | None:
    """Removal is never below the floor: the plant's, or a period's if that is higher."""
    day, removal, floor = outcome.nearest_floor
    if removal >= least(floor):
        return None
    shown, wanted = shown_apart(100 * removal, 100 * floor, 1)
    date = plant.settings.date_of(day)
    return f"falls to {shown} % removal on {date}, below its floor of {wanted} %"


FLOOR = PlantLimit(
    "LIMIT_FLOOR",
    _check_floor,
    Relaxation(
        (Holder.PLANT, Holder.PERIOD),
        ("min_removal_pct", "max_nox_lb_per_mmbtu"),
        "can hold {} at most, below its floor of {}",
        label="floor",
        best_label="the best that can be held",
    ),
    Threshold(
        lambda _, segment, curve: curve.needed_rp(least(segment.floor)),
        lambda _, segment: f"removal is below its floor of {100 * segment.floor:.6g} %",
    ),
)


def _check_reserve(plant: Plant, outcome: Outcome) -> str | None:
    """The plant still holds its floor some days after the horizon, with no outage."""
    if not plant.reserve_hours or outcome.reserve_removal >= least(plant.floor):
        return None
    shown, wanted = shown_apart(100 * outcome.reserve_removal, 100 * plant.floor, 1)
    when = f"{plant.settings.reserve_days:g} days after the horizon"
    return f"would be at {shown} % removal {when}, below its floor of {wanted} %"


# Only an explanation removes the reserve. A diagnosis lowers the floor instead.
RESERVE = PlantLimit(
    "LIMIT_RESERVE",
    _check_reserve,
    Relaxation(
        (Holder.SETTINGS,), ("reserve_days",), applies=lambda p: bool(p.reserve_hours and p.floor)
    ),
)


def _check_average(plant: Plant, outcome: Outcome) -> str | None:
    """Removal meets its minimum on average over the operating hours."""
    average_pct, minimum_pct = outcome.figures["avg_removal_pct"], 100 * plant.min_average
    if average_pct >= least(minimum_pct):
        return None
    shown, wanted = shown_apart(average_pct, minimum_pct, 1)
    return f"averages {shown} % removal, below its minimum of {wanted} %"


AVERAGE = PlantLimit(
    "LIMIT_AVERAGE",
    _check_average,
    Relaxation(
        (Holder.PLANT,),
        ("min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"),
        "averages at most {} removal, below its minimum of {}",
        figure="avg_removal_pct",
        keeps="min_avg_removal_pct",  # every plant must give an average
        applies=lambda plant: plant.min_average > plant.floor,
    ),
)


def _check_budget(plant: Plant, outcome: Outcome) -> str | None:
    """The plant costs no more than its own budget."""
    if (cost_usd := outcome.figures["cost_usd"]) <= most(plant.max_cost_usd):
        return None
    shown, budget = shown_apart(cost_usd, plant.max_cost_usd, 0)
    return f"costs ${shown}, above its budget of ${budget}"


BUDGET = PlantLimit(
    "LIMIT_PLANT_BUDGET",
    _check_budget,
    Relaxation(
        (Holder.PLANT,),
        ("max_cost_usd",),
        "costs at least {}, above its budget of {}",
        figure="cost_usd",
        order=2,  # under fixed_nox the average is also the low target, which moves the cost
    ),
)

PLANT_LIMITS = (FLOOR, RESERVE, AVERAGE, BUDGET)
