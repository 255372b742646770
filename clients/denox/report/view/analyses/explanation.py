"""Why the best plan is the best: what its work is worth, and what its limits cost."""

from collections import Counter
from collections.abc import Callable, Sequence

from denox.report.view.analyses.alternatives import instead, outcome
from denox.report.view.blocks import Outline, Table
from denox.report.view.margins import limit_name
from denox.report.view.periods import period_limits, with_unit
from denox.report.view.plan import work_words
from denox.report.view.words import counted, dollars
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.explanation_pb2 import (
    Alternative,
    ExplainResponse,
    LimitGain,
    PeriodReason,
    PlantReason,
    RemovalStep,
    StockReason,
    WorkReason,
)

UNFINISHED = "The explanation is unfinished: what is not proven is marked so, or left out."

_GAINS: dict[int, tuple[str, Callable[[float], str]]] = {
    fleet_pb2.OBJECTIVE_MAX_REMOVAL: ("tons it could also remove", "{:,.1f}".format),
    fleet_pb2.OBJECTIVE_MAX_RP: ("what it could add to the fleet's average RP", "{:.4f}".format),
}
_SET_GAINS: dict[int, str] = {
    fleet_pb2.OBJECTIVE_MAX_REMOVAL: "{} tons removed",
    fleet_pb2.OBJECTIVE_MAX_RP: "{} of average RP",
}
_STEPS = {0.0: "As much as this plan", 1.0: "One more ton"}
_SAVINGS = ("what it could save", dollars)


def as_solved(response: ExplainResponse) -> solve_pb2.SolveResponse:
    """The plan that is explained, as the response that a plain solve would have given."""
    solved = solve_pb2.SolveResponse(statistics=response.statistics)
    solved.MergeFrom(response.best)
    if response.HasField("current_plan"):
        solved.current_plan.CopyFrom(response.current_plan)
    return solved


def reasons(response: ExplainResponse, settings: fleet_pb2.Settings) -> list[Outline | Table]:
    """The parts of the explanation that have something to say, in order."""
    parts: list[Outline | Table] = []
    if response.work:
        where = " in the horizon" if settings.lookahead_years else ""
        title = f"What each piece of work{where} is worth, with all other work planned anew"
        layers = Counter((reason.plant, reason.piece.start_date) for reason in response.work)
        points = [
            _worth(reason, layers[reason.plant, reason.piece.start_date], response.best, settings)
            for reason in response.work
        ]
        parts.append(Outline(title, points))
    if response.plants:
        parts.append(_binding_limits(response.plants, settings.objective))
    if response.periods:
        parts.append(_periods(response, settings))
    if response.stock:
        parts.append(_one_more_set(response, settings))
    if response.more_removal:
        parts.append(_more_removal(response, settings))
    return parts


def _worth(
    reason: WorkReason, layers: int, best: solve_pb2.SolveResponse, settings: fleet_pb2.Settings
) -> Outline:
    """`layers` is the number of pieces of work in its outage."""
    piece = f"Plant {reason.plant}, {reason.piece.start_date}: {work_words(reason.piece.work)}"
    if reason.locked:
        return Outline(piece, [Outline("Its outage is locked.")])
    # For a single layer this is without_layer, which an earlier release does not give.
    cases = {"Without it": reason.without_substitute}
    if layers > 1 and reason.HasField("without_layer"):
        cases = {"With one layer fewer in this outage": reason.without_layer}
        if reason.without_substitute != reason.without_layer:
            cases["With work only on the slots of its other layers"] = reason.without_substitute
    if reason.without.HasField("cost_usd") and reason.without not in cases.values():
        cases["With another slot in its place"] = reason.without
    points = [
        Outline(f"{title}: {outcome(other, best, settings)}", instead(other, reason))
        for title, other in cases.items()
    ]
    return Outline(piece, points)


def _binding_limits(plants: Sequence[PlantReason], objective: int) -> Table:
    meaning, figure = _GAINS.get(objective, _SAVINGS)
    limits = sorted({gain.limit for reason in plants for gain in reason.gains})
    heads, rows = ("Plant", "Binding limit", *(_head(limit) for limit in limits)), []
    for reason in plants:
        # If several periods have the same kind of limit, the greatest gain is shown.
        rising = sorted(reason.gains, key=lambda gain: gain.gain)
        gains = {gain.limit: _gain(gain, figure) for gain in rising}
        rows.append((reason.plant, _binding_limit(reason), *(gains.get(at, "") for at in limits)))
    title = f"Which limit binds each plant, and {meaning} without each limit"
    return Table(title, heads, rows, "<<" + ">" * len(limits))


def _binding_limit(reason: PlantReason) -> str:
    if reason.driver:
        period = reason.driver_period and f" of {reason.driver_period}"
        return _name(reason.driver) + period + ("" if reason.proven else " (not proven)")
    return "no single limit" if reason.proven else "not known"


def _name(limit: plan_pb2.Limit) -> str:
    of_period = period_limits().get(limit)
    return of_period.label.removeprefix("limit on the ") if of_period else limit_name(limit)


def _head(limit: plan_pb2.Limit) -> str:
    name = _name(limit)
    return name[:1].upper() + name[1:]


def _gain(gain: LimitGain | StockReason, figure: Callable[[float], str]) -> str:
    if not gain.HasField("most_gain"):
        return f"{figure(gain.gain)} or more"
    return " to ".join(dict.fromkeys([figure(gain.gain), figure(gain.most_gain)]))


def _periods(response: ExplainResponse, settings: fleet_pb2.Settings) -> Outline:
    points = [
        _period(reason, response.best, settings)
        for reason in response.periods
        if reason.without.changes or reason.without.status != solve_pb2.STATUS_OPTIMAL
    ]
    if free := len(response.periods) - len(points):
        which = counted(free, "other limit" if points else "limit")
        points.append(Outline(f"{which}: relaxing any one alone gains nothing, within the gap."))
    return Outline("What each limit on a period of the fleet costs, with the others kept", points)


def _period(
    reason: PeriodReason, best: solve_pb2.SolveResponse, settings: fleet_pb2.Settings
) -> Outline:
    kind = period_limits()[reason.limit]
    used, allowed = with_unit(kind, reason.used), with_unit(kind, reason.allowed)
    where = reason.station and f", station {reason.station}"
    use = f"The {kind.label} of {reason.period}{where}: {used} of {allowed}"
    relaxed = f"Without it, at {with_unit(kind, reason.used_without)}: "
    relaxed += outcome(reason.without, best, settings)
    return Outline(use, [Outline(relaxed, instead(reason.without))])


def _one_more_set(response: ExplainResponse, settings: fleet_pb2.Settings) -> Outline:
    figure, points = _GAINS.get(settings.objective, _SAVINGS)[1], []
    for reason in response.stock:
        if (other := reason.with_one_more).changes or not other.proven_cheapest:
            owner = f"Module {reason.module}" if reason.module else f"Plant {reason.plant}"
            worth = _SET_GAINS.get(settings.objective, "{}").format(_gain(reason, figure))
            plan = Outline(f"With it: {outcome(other, response.best, settings)}", instead(other))
            points.append(Outline(f"{owner}, {reason.item}: {worth}", [plan] * bool(other.changes)))
    if rest := len(response.stock) - len(points):
        which = f"In {counted(rest, 'other case')}" if points else "In every warehouse"
        points.append(Outline(f"{which}, one more set gains nothing, within the gap."))
    title = f"What one more set would be worth, in the warehouse on {settings.horizon_start}"
    return Outline(title, points)


def _without_tail(step: RemovalStep, first: RemovalStep) -> str:
    """The rate of the horizon's dollars to its tons, which compares with an allowance price."""
    origin = Alternative() if first.asked_tons else first.cheapest
    if not round(tail_usd := step.cheapest.extra_tail_usd - origin.extra_tail_usd):
        return ""
    rate = step.usd_per_ton - tail_usd / (step.cheapest.extra_tons - origin.extra_tons)
    return f", or {'-' * (rate < 0)}${abs(rate):,.2f} without the tail's dollars"


def _more_removal(response: ExplainResponse, settings: fleet_pb2.Settings) -> Outline:
    steps, points = response.more_removal, []
    for_cost = fleet_pb2.Settings(change_penalty_usd=settings.change_penalty_usd)
    for step in steps:
        words = _STEPS.get(step.asked_tons, "1 % more")
        words += f": {outcome(step.cheapest, response.best, for_cost)}"
        if step.HasField("usd_per_ton"):
            origin = "That" if steps[0].asked_tons else "Counted from the first, that"
            words += f" {origin} is ${step.usd_per_ton:,.2f} a ton{_without_tail(step, steps[0])}."
        points.append(Outline(words, instead(step.cheapest)))
    if any(round(step.cheapest.extra_tail_usd) for step in steps):
        points.append(Outline("These dollars include the tail. The tons are the horizon's alone."))
    return Outline("The cheapest plans that remove more, with the fleet's budget set aside", points)
