"""A limit that gives way: its new value, and the words for it."""

import math
from collections.abc import Sequence

from denox.optimizer.what_if.limits import Lever
from denox.v1 import plan_pb2
from denox.v1.diagnosis_pb2 import Obstacle

# A proposal may overshoot by this share of its change twice: in the search, and in rounding.
PRECISION = 0.004
_MOST_NAMES = 4

# By the last word of a field.
_FORMS = {
    "pct": "{} %",
    "usd": "${}",
    "mwh": "{} MWh",
    "mmbtu": "{} lb/MMBtu",
    "tons": "{} tons",
    "layers": "{}",
    "days": "{} days",
}
_CLAIMS = {
    plan_pb2.LIMIT_FLOOR: "can hold {} at most, below its floor of {}",
    plan_pb2.LIMIT_AVERAGE: "averages at most {} removal, below its minimum of {}",
    plan_pb2.LIMIT_PLANT_BUDGET: "costs at least {}, above its budget of {}",
    plan_pb2.LIMIT_FLEET_BUDGET: "costs at least {}, above its budget of {}",
    plan_pb2.LIMIT_GENERATION: "generates at most {}, below its minimum of {}",
    plan_pb2.LIMIT_FLEET_REMOVAL: "removes at most {} of its NOx, below its minimum of {}",
}
# What a period's limit is called, and the best that can be reached.
_OF_PERIODS = {
    plan_pb2.LIMIT_FLOOR: ("floor", "the best that can be held"),
    plan_pb2.LIMIT_PERIOD_EMISSIONS: ("cap", "the least that can be emitted"),
    plan_pb2.LIMIT_PERIOD_BUDGET: ("work budget", "the least that can be spent"),
    plan_pb2.LIMIT_PERIOD_LAYERS: ("limit on layers", "the fewest that will do"),
}


def figure(lever: Lever, value: float) -> str:
    form = _FORMS[lever.field.rpartition("_")[2]]
    text = form.format(f"{round(value, 2) if value >= 1e6 else value:,.15g}")
    return f"{lever.as_pct(value):.1f} % ({text})" if lever.inlet_lb_per_mmbtu else text


def rounded(lever: Lever, best: float) -> float:
    """`best` with few decimals, rounded away from what is required so that it can be met."""
    if lever.is_whole:
        return round(best)
    slack = max(PRECISION * abs(lever.required - best), 1e-12)
    decimals = max(int(lever.field.endswith("_pct")), math.ceil(-math.log10(slack)))
    whole = math.ceil if best > lever.required else math.floor
    scale: int = 10**decimals
    return max(0.0, whole(best * scale) / scale)


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def proposal(
    lever: Lever,
    plant: str,
    best: float,
    claim: str = "",
    proviso: str = "",
    unmet: Sequence[str] = (),
) -> Obstacle:
    """`claim` says what is wrong, where the limit has no set words for it.

    `unmet` are those times of a period in which its limit cannot be met even alone.
    """
    proposed, is_lead = rounded(lever, best), lever.limit == plan_pb2.LIMIT_LEAD_TIME
    shown = figure(lever, proposed), figure(lever, lever.required)
    if not claim and lever.name:
        claim = _of_period(lever, unmet, *shown)
    claim = claim or _CLAIMS[lever.limit].format(*shown)
    subject = f"Plant {plant}" if plant else "The fleet"
    verb = "Raise" if proposed > lever.required else "Lower"
    field = f"{lever.field} of {lever.name}" if lever.name else lever.field
    return Obstacle(
        limit=lever.limit,
        plant=plant,
        message=f"{subject}{proviso} {claim}. {verb} {field} to {proposed:.15g}.",
        field=lever.field,
        required=lever.required,
        best=best,
        proposed=proposed,
        period="" if is_lead else lever.name,
        period_index=None if is_lead else lever.row,
        unmet_periods=unmet,
        catalyst=lever.name if is_lead else "",
    )


def unfinished(lever: Lever, unmet: Sequence[str], missed: float, met: float) -> Obstacle:
    """A limit of the fleet's period that cannot be met, with what is proven of its change."""
    noun, _ = _OF_PERIODS[lever.limit]
    known = [f"{figure(lever, math.floor(missed))} is too little"] * (missed >= lever.required + 1)
    known += [f"{figure(lever, math.ceil(met))} would do"] if met < math.inf else []
    message = (
        f"The fleet cannot meet the {noun} of {listed(unmet or [lever.name])}, "
        f"{figure(lever, lever.required)}. The smallest change is not known"
        f"{': ' * bool(known)}{', and '.join(known)}."
    )
    return Obstacle(
        limit=lever.limit,
        message=message,
        field=lever.field,
        required=lever.required,
        period=lever.name,
        period_index=lever.row,
        unmet_periods=unmet,
    )


def _of_period(lever: Lever, unmet: Sequence[str], best: str, required: str) -> str:
    noun, reach = _OF_PERIODS[lever.limit]
    if not unmet:
        return (
            f"can meet the {noun} of {lever.name}, {required}, in any one year but not in all: "
            f"{reach} in the worst year is {best}"
        )
    when = "" if list(unmet) == [lever.name] else " in the worst year"
    return f"cannot meet the {noun} of {listed(unmet)}, {required}: {reach}{when} is {best}"
