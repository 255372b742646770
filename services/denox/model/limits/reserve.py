"""The plant still holds its floor some days after the horizon, with no outage."""

from denox.model.limits.plant import Outcome, PlantLimit
from denox.model.limits.relaxation import Holder, Relaxation
from denox.model.limits.tolerance import least, shown_apart
from denox.model.plant import Plant


def _check(plant: Plant, outcome: Outcome) -> str | None:
    if not plant.reserve_hours or outcome.reserve_removal >= least(plant.floor):
        return None
    shown, wanted = shown_apart(100 * outcome.reserve_removal, 100 * plant.floor, 1)
    when = f"{plant.settings.reserve_days:g} days after the horizon"
    return f"would be at {shown} % removal {when}, below its floor of {wanted} %"


# Only an explanation removes the reserve. A diagnosis lowers the floor instead.
_RELAXATION = Relaxation(
    (Holder.SETTINGS,), ("reserve_days",), applies=lambda p: bool(p.reserve_hours and p.floor)
)
LIMIT = PlantLimit("LIMIT_RESERVE", _check, _RELAXATION)
