"""Words for the best plan on other terms: what it comes to, and what it does instead."""

from collections.abc import Iterator

from denox.report.text.layout import Outline, counted, dollars
from denox.report.text.sections import work_words
from denox.report.view.answer import percent
from denox.report.view.levels import TOLERANCE
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.explanation_pb2 import Alternative, DatedWork, PlantChange, WorkReason

_MOST_CHANGES = 3
_NOT_FOR_COST = (fleet_pb2.OBJECTIVE_MAX_REMOVAL, fleet_pb2.OBJECTIVE_MAX_RP)


def outcome(other: Alternative, best: solve_pb2.SolveResponse, settings: fleet_pb2.Settings) -> str:
    if other.status == solve_pb2.STATUS_INFEASIBLE:
        return "no plan meets the limits."
    if not other.HasField("cost_usd"):
        return "not known; the search stopped with neither a plan nor a proof."
    usd, tons = round(other.extra_usd), round(other.extra_tons, 1)
    parts = [f"{dollars(abs(usd))} {'less' if usd < 0 else 'more'}" if usd else "the same cost"]
    if tons:
        parts.append(f"{abs(tons):,.1f} tons {'less' if tons < 0 else 'more'} removed")
    if settings.objective == fleet_pb2.OBJECTIVE_MAX_RP:
        parts.append(f"average RP {other.avg_rp - best.plan.avg_rp:+.4f}")
    if more := other.changed_outages - best.changed_outages:
        parts.append(f"{counted(abs(more), 'outage')} {'fewer' if more < 0 else 'more'} changed")
    return f"{', '.join(parts)}{_doubt(other, settings)}."


def _doubt(other: Alternative, settings: fleet_pb2.Settings) -> str:
    if not other.HasField("gap"):
        return " (not proven the best)"
    doubts, objective = [], settings.objective
    value_usd = other.cost_usd + settings.change_penalty_usd * other.changed_outages
    if other.gap > TOLERANCE and objective in _NOT_FOR_COST:
        doubts.append(f"within {percent(other.gap)} of the best")
    elif other.gap > TOLERANCE and (slack_usd := round(value_usd - other.bound)):
        doubts.append(f"the best may cost up to {dollars(slack_usd)} less")
    if objective in _NOT_FOR_COST and not other.proven_cheapest:
        doubts.append("a plan as good may cost less")
    return f" ({'; '.join(doubts)})" if doubts else ""


def instead(other: Alternative, reason: WorkReason | None = None) -> list[Outline]:
    """The plant whose work is in question comes first, and that work goes without saying."""
    plant, changes = reason.plant if reason else None, other.changes
    sentences = [obstacle.message for obstacle in other.obstacles]
    for change in sorted(changes, key=lambda change: change.plant != plant)[:_MOST_CHANGES]:
        obvious = reason.piece if reason and change.plant == plant else None
        if steps := list(_steps(change, obvious)):
            sentences.append(f"Plant {change.plant} would {'; '.join(steps)}.")
    if len(changes) > _MOST_CHANGES:
        others = counted(len(changes) - _MOST_CHANGES, "more plant")
        sentences.append(f"{others} would change too: --json lists them.")
    return [*map(Outline, sentences)]


def _steps(change: PlantChange, obvious: DatedWork | None) -> Iterator[str]:
    if change.setpoint:
        yield f"run at {_setpoint(change.setpoint)}"
    if change.season_setpoint:
        yield f"run at {_setpoint(change.season_setpoint)} in the season"
    if change.outage_dates:
        yield f"stop on {', '.join(change.outage_dates)}"
    for prefix, pieces in (("", change.added), ("not ", change.dropped)):
        for piece in pieces:
            if piece != obvious:
                yield f"{prefix}{work_words(piece.work)} on {piece.start_date}"


def _setpoint(name: str) -> str:
    return f"its {name} setpoint" if name.isalpha() else f"the setpoint {float(name):.4g}"
