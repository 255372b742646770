"""Words for an alternative: the best plan when some work is excluded or a limit is relaxed."""

from collections.abc import Iterator

from denox.report.view.answer import percent
from denox.report.view.blocks import Outline
from denox.report.view.levels import TOLERANCE
from denox.report.view.plan import work_words
from denox.report.view.saving import by_part, difference
from denox.report.view.words import counted, dollars
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.explanation_pb2 import Alternative, DatedWork, PlantChange, WorkReason

_MOST_CHANGES = 3
_NOT_FOR_COST = (fleet_pb2.OBJECTIVE_MAX_REMOVAL, fleet_pb2.OBJECTIVE_MAX_RP)


def outcome(other: Alternative, best: solve_pb2.SolveResponse, settings: fleet_pb2.Settings) -> str:
    """How the alternative's cost and removal differ from those of the best plan."""
    if other.status == solve_pb2.STATUS_INFEASIBLE:
        return "no plan meets the limits."
    if not other.HasField("cost_usd"):
        return "not known; the search stopped with neither a plan nor a proof."
    parts = [difference(other.extra_usd) if round(other.extra_usd) else "the same cost"]
    if tons := round(other.extra_tons, 1):
        parts.append(f"{abs(tons):,.1f} tons {'less' if tons < 0 else 'more'} removed")
    if settings.objective == fleet_pb2.OBJECTIVE_MAX_RP:
        parts.append(f"average RP {other.avg_rp - best.plan.avg_rp:+.4f}")
    if more := other.changed_outages - best.changed_outages:
        parts.append(f"{counted(abs(more), 'outage')} {'fewer' if more < 0 else 'more'} changed")
    return f"{', '.join(parts)}{_caveats(other, settings)}."


def _caveats(other: Alternative, settings: fleet_pb2.Settings) -> str:
    """In parentheses, what is not proven of the alternative. Empty if it is proven the best."""
    if not other.HasField("gap"):
        return " (not proven the best)"
    caveats, objective = [], settings.objective
    penalty_usd = settings.change_penalty_usd * other.changed_outages
    value_usd = other.cost_usd + other.tail_usd + penalty_usd
    if other.gap > TOLERANCE and objective in _NOT_FOR_COST:
        caveats.append(f"within {percent(other.gap)} of the best")
    elif other.gap > TOLERANCE and (slack_usd := round(value_usd - other.bound)):
        caveats.append(f"the best may cost up to {dollars(slack_usd)} less")
    if objective in _NOT_FOR_COST and not other.proven_cheapest:
        caveats.append("a plan as good may cost less")
    return f" ({'; '.join(caveats)})" if caveats else ""


def instead(other: Alternative, reason: WorkReason | None = None) -> list[Outline]:
    """What the alternative does differently, or why there is none.

    The plant whose work was excluded comes first. That it drops this work is not repeated.
    """
    plant, changes = reason.plant if reason else None, other.changes
    sentences = [obstacle.message for obstacle in other.obstacles]
    if round(tail_usd := other.extra_tail_usd):
        sentences.append(f"It costs {by_part(other.extra_usd - tail_usd, tail_usd)}.")
    for change in sorted(changes, key=lambda change: change.plant != plant)[:_MOST_CHANGES]:
        excluded = reason.piece if reason and change.plant == plant else None
        if steps := list(_steps(change, excluded)):
            sentences.append(f"Plant {change.plant} would {'; '.join(steps)}.")
    if len(changes) > _MOST_CHANGES:
        others = counted(len(changes) - _MOST_CHANGES, "more plant")
        sentences.append(f"{others} would change too: --json lists them.")
    return [*map(Outline, sentences)]


def _steps(change: PlantChange, excluded: DatedWork | None) -> Iterator[str]:
    unit = change.setpoint_unit
    if change.setpoint:
        yield f"run at {_setpoint(change.setpoint, change.setpoint_value, unit)}"
    if change.season_setpoint:
        in_season = _setpoint(change.season_setpoint, change.season_setpoint_value, unit)
        yield f"run at {in_season} in the season"
    if change.outage_dates:
        yield f"stop on {', '.join(change.outage_dates)}"
    for prefix, pieces in (("", change.added), ("not ", change.dropped)):
        for piece in pieces:
            if piece != excluded:
                yield f"{prefix}{work_words(piece.work)} on {piece.start_date}"
    if more := len(change.added_in_tail) - len(change.dropped_in_tail):
        yield f"work on {counted(abs(more), 'layer')} {'fewer' if more < 0 else 'more'} in the tail"
    elif change.added_in_tail:
        yield "do other work in the tail"


def _setpoint(name: str, value: float, unit: str) -> str:
    """An older server gives only the name."""
    if unit:
        return f"{value:.1f} % removal" if unit == "%" else f"a slip limit of {value:.3g} {unit}"
    return f"its {name} setpoint" if name.isalpha() else f"the setpoint {float(name):.4g}"
