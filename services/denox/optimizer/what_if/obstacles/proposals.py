"""The Obstacle message of a limit that must be relaxed: its proposed value, and its sentences."""

import math
from collections.abc import Sequence

from denox.optimizer.what_if.limits import RelaxableLimit
from denox.optimizer.what_if.obstacles.bisection import Bisection, rounded
from denox.v1.diagnosis_pb2 import Obstacle

_MAX_NAMES = 4


def shown(limit: RelaxableLimit, value: float) -> str:
    """A value of the limit with its unit. An outlet rate also gets its removal in percent."""
    number, unit = f"{round(value, 2) if value >= 1e6 else value:,.15g}", limit.input_field.unit
    text = f"${number}" if unit == "$" else f"{number} {unit}".rstrip()
    return f"{limit.as_pct(value):.1f} % ({text})" if limit.inlet_lb_per_mmbtu else text


def listed(names: Sequence[str]) -> str:
    if len(names) > _MAX_NAMES:
        names = [*names[: _MAX_NAMES - 1], f"{len(names) - _MAX_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def proposal(
    limit: RelaxableLimit,
    plant: str,
    best: float,
    shortfall: str = "",
    proviso: str = "",
    unmet: Sequence[str] = (),
) -> Obstacle:
    """`plant` is empty for a limit of the fleet, and `best` is the best value that a plan reaches.

    `shortfall` replaces the table's words for what is wrong, and `proviso` goes before those words.
    `unmet` names the years of a period in which its limit cannot be met even in that year alone.
    """
    proposed, obstacle = rounded(limit, best), _obstacle(limit, unmet)
    values = shown(limit, proposed), shown(limit, limit.required)
    if not shortfall and limit.period:
        shortfall = _period_shortfall(limit, unmet, *values)
    shortfall = shortfall or limit.relaxation.shortfall.format(*values)
    subject = f"Plant {plant}" if plant else "The fleet"
    verb = "Raise" if proposed > limit.required else "Lower"
    field = f"{limit.field} of {row}" if (row := limit.period or limit.catalyst) else limit.field
    obstacle.message = f"{subject}{proviso} {shortfall}. {verb} {field} to {proposed:.15g}."
    obstacle.plant, obstacle.best, obstacle.proposed = plant, best, proposed
    return obstacle


def unfinished(limit: RelaxableLimit, unmet: Sequence[str], bisection: Bisection) -> Obstacle:
    """The obstacle in a limit of the fleet's period, when time ran out during its bisection."""
    low, high, obstacle = bisection.infeasible, bisection.feasible, _obstacle(limit, unmet)
    known = [f"{shown(limit, math.floor(low))} is too little"] if low >= limit.required + 1 else []
    known += [f"{shown(limit, math.ceil(high))} would do"] if high < math.inf else []
    obstacle.message = (
        f"The fleet cannot meet the {limit.relaxation.label} of {listed(unmet or [limit.period])}, "
        f"{shown(limit, limit.required)}. The smallest change is not known"
        f"{': ' * bool(known)}{', and '.join(known)}."
    )
    return obstacle


def _obstacle(limit: RelaxableLimit, unmet: Sequence[str]) -> Obstacle:
    return Obstacle(
        limit=limit.id,
        field=limit.field,
        required=limit.required,
        period=limit.period,
        period_index=limit.row if limit.period else None,
        unmet_periods=unmet,
        catalyst=limit.catalyst,
    )


def _period_shortfall(limit: RelaxableLimit, unmet: Sequence[str], best: str, required: str) -> str:
    label, best_label = limit.relaxation.label, limit.relaxation.best_label
    if not unmet:
        return (
            f"can meet the {label} of {limit.period}, {required}, in any one year but not in all: "
            f"{best_label} in the worst year is {best}"
        )
    when = "" if list(unmet) == [limit.period] else " in the worst year"
    return f"cannot meet the {label} of {listed(unmet)}, {required}: {best_label}{when} is {best}"
