"""The Obstacle message of a limit that must be relaxed: its proposed value, and its sentences."""

import math
from collections.abc import Sequence

from denox.model.limits.tolerance import short
from denox.optimizer.what_if.limits import RelaxableLimit
from denox.optimizer.what_if.obstacles.bisection import Bisection, rounded
from denox.optimizer.what_if.wording import change_words, listed, stock_words
from denox.v1.diagnosis_pb2 import Obstacle


def shown(limit: RelaxableLimit, value: float | None = None) -> str:
    """The required value with its unit, or a relaxed one. They are rounded apart.

    An outlet rate that stands for one removal also gets that, in percent.
    """
    side = 1 if limit.relaxes_upward else -1
    value, side = (limit.required, -side) if value is None else (value, side)
    number, unit = short(value, side), limit.input_field.unit
    text = f"${number}" if unit == "$" else f"{number} {unit}".rstrip()
    return f"{limit.as_pct(value):.1f} % ({text})" if limit.inlet_lb_per_mmbtu else text


def shortfall_of(limit: RelaxableLimit, best: float) -> str:
    """The table's words for a limit that cannot be met. They follow the plant's name."""
    how = limit.relaxation
    words = how.rate_shortfall if limit.is_rate and how.rate_shortfall else how.shortfall
    return words.format(shown(limit, rounded(limit, best)), shown(limit))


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
    obstacle = _obstacle(limit, unmet)
    obstacle.plant, obstacle.best, obstacle.proposed = plant, best, rounded(limit, best)
    if not shortfall and limit.period:
        shortfall = _period_shortfall(limit, unmet, shown(limit, obstacle.proposed))
    obstacle.shortfall = f"{_subject(obstacle)}{proviso} {shortfall or shortfall_of(limit, best)}."
    write_messages([obstacle])
    return obstacle


def write_messages(obstacles: Sequence[Obstacle]) -> None:
    """Write the messages of obstacles whose changes the remedies of the first would replace."""
    first = obstacles[0]
    if first.add_stock:
        sentences = [first.shortfall, f"In stock.csv, {stock_words(first.add_stock)}."]
        first.message = " ".join([*sentences, *(f"Or {each.message}." for each in first.remedies)])
        return
    for obstacle in obstacles:
        sentences, opening = [obstacle.shortfall], ""
        if first.remedies:
            opening = "Failing that, " if obstacle is first else "Without those remedies, also "
        for number, remedy in enumerate(obstacle.remedies):
            kept = "this limit" if len(obstacles) == 1 else "its limits"
            sentences.append(f"{'Or' if number else f'To keep {kept},'} {remedy.message}.")
        row = obstacle.period or obstacle.catalyst
        change = opening + change_words(obstacle.field, row, obstacle.required, obstacle.proposed)
        if obstacle.HasField("design_rp"):
            change += (
                f", and set design_rp to {short(obstacle.design_rp)} to leave the curve as it is"
            )
        obstacle.message = " ".join([*sentences, f"{change[0].upper()}{change[1:]}."])


def unfinished(limit: RelaxableLimit, unmet: Sequence[str], bisection: Bisection) -> Obstacle:
    """The obstacle in a limit of the fleet's period, when time ran out during its bisection."""
    low, high, obstacle = bisection.infeasible, bisection.feasible, _obstacle(limit, unmet)
    known = [f"{shown(limit._replace(required=low))} is too little"] * (low > limit.required)
    known += [f"{shown(limit, rounded(limit, high))} would do"] if high < math.inf else []
    obstacle.shortfall = (
        f"{_subject(obstacle)} cannot meet the {limit.relaxation.label} of "
        f"{listed(unmet or [limit.period])}, {shown(limit)}."
    )
    obstacle.message = (
        f"{obstacle.shortfall} The smallest change is not known"
        f"{': ' * bool(known)}{', and '.join(known)}."
    )
    return obstacle


def _subject(obstacle: Obstacle) -> str:
    if obstacle.plant:
        return f"Plant {obstacle.plant}"
    return f"Station {obstacle.station}" if obstacle.station else "The fleet"


def _obstacle(limit: RelaxableLimit, unmet: Sequence[str]) -> Obstacle:
    obstacle = Obstacle(
        limit=limit.id,
        field=limit.field,
        required=limit.required,
        period=limit.period,
        period_index=limit.row if limit.period else None,
        unmet_periods=unmet,
        catalyst=limit.catalyst,
        station=limit.station,
    )
    if limit.pinned:
        setattr(obstacle, limit.pinned, limit.required)
    return obstacle


def _period_shortfall(limit: RelaxableLimit, unmet: Sequence[str], best: str) -> str:
    label, best_label, required = limit.relaxation.label, limit.relaxation.best_label, shown(limit)
    if not unmet:
        return (
            f"can meet the {label} of {limit.period}, {required}, in any one year but not in all: "
            f"{best_label} in the worst year is {best}"
        )
    when = "" if list(unmet) == [limit.period] else " in the worst year"
    return f"cannot meet the {label} of {listed(unmet)}, {required}: {best_label}{when} is {best}"
