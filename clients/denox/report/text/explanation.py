"""Why the best plan is the plan, for the text and for the page."""

from collections.abc import Callable, Sequence

from denox.report.text.layout import Outline, TitledTable, counted, dollars, enum_words
from denox.report.text.plans import solution_text, whole_report
from denox.report.text.sections import effort_section, work_words
from denox.report.view.alternatives import instead, outcome
from denox.report.view.answer import solution_answer
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from denox.v1.explanation_pb2 import (
    ExplainResponse,
    LimitGain,
    PeriodReason,
    PlantReason,
    WorkReason,
)

UNFINISHED = "The explanation is unfinished: what is not proven is marked so, or left out."

_GAINS: dict[int, tuple[str, Callable[[float], str]]] = {
    fleet_pb2.OBJECTIVE_MAX_REMOVAL: ("tons it could also remove", "{:,.1f}".format),
    fleet_pb2.OBJECTIVE_MAX_RP: ("what it could add to the fleet's average RP", "{:.4f}".format),
}
_STEPS = {0.0: "As much as this plan", 1.0: "One more ton"}
_SAVINGS = ("what it could save", dollars)
_OF_PERIODS: dict[int, tuple[str, Callable[[float], str]]] = {
    plan_pb2.LIMIT_PERIOD_EMISSIONS: ("cap", "{:,.1f} tons".format),
    plan_pb2.LIMIT_PERIOD_BUDGET: ("work budget", dollars),
    plan_pb2.LIMIT_PERIOD_LAYERS: ("layer limit", lambda layers: counted(round(layers), "layer")),
}


def as_solved(response: ExplainResponse) -> solve_pb2.SolveResponse:
    """What a solve would have given for the plan that is explained."""
    solved = solve_pb2.SolveResponse(statistics=response.statistics)
    solved.MergeFrom(response.best)
    if response.HasField("current_plan"):
        solved.current_plan.CopyFrom(response.current_plan)
    return solved


def explanation_text(fleet: fleet_pb2.Fleet, response: ExplainResponse) -> str:
    solved = as_solved(response)
    if not solved.HasField("plan"):
        return solution_text(fleet, solved)
    advice = "More time, or a wider --gap, may finish it."
    return whole_report(
        solution_answer(fleet, solved),
        [] if response.complete else [f"{UNFINISHED} {advice}"],
        *(part.lines() for part in reasons(response, fleet.settings)),
        effort_section(response.statistics),
        fleet=fleet,
    )


def reasons(response: ExplainResponse, settings: fleet_pb2.Settings) -> list[Outline | TitledTable]:
    """The parts of the explanation that have something to say, in order."""
    parts: list[Outline | TitledTable] = []
    if response.work:
        title = "What each piece of work is worth, with all other work planned anew"
        parts.append(Outline(title, [_worth(r, response.best, settings) for r in response.work]))
    if response.plants:
        parts.append(_drivers(response.plants, settings.objective))
    if response.periods:
        parts.append(_periods(response, settings))
    if response.more_removal:
        parts.append(_more_removal(response, settings))
    return parts


def _worth(
    reason: WorkReason, best: solve_pb2.SolveResponse, settings: fleet_pb2.Settings
) -> Outline:
    piece = f"Plant {reason.plant}, {reason.piece.start_date}: {work_words(reason.piece.work)}"
    if reason.locked:
        return Outline(piece, [Outline("Its outage is locked.")])
    cases = {"Without it": reason.without}
    if reason.without_substitute != reason.without:
        cases["With no other layer in its place"] = reason.without_substitute
    points = [
        Outline(f"{title}: {outcome(other, best, settings)}", instead(other, reason))
        for title, other in cases.items()
    ]
    return Outline(piece, points)


def _drivers(plants: Sequence[PlantReason], objective: int) -> TitledTable:
    meaning, figure = _GAINS.get(objective, _SAVINGS)
    limits = sorted({gain.limit for reason in plants for gain in reason.gains})
    rows = [("Plant", "Driven by", *(_name(limit).capitalize() for limit in limits))]
    for reason in plants:
        rising = sorted(reason.gains, key=lambda gain: gain.gain)  # of periods, the greatest shows
        gains = {gain.limit: _gain(gain, figure) for gain in rising}
        rows.append((reason.plant, _driver(reason), *(gains.get(limit, "") for limit in limits)))
    title = f"What drives each plant, and {meaning} without each limit"
    return TitledTable(title, rows, "<<" + ">" * len(limits))


def _driver(reason: PlantReason) -> str:
    if reason.driver:
        period = reason.driver_period and f" of {reason.driver_period}"
        return _name(reason.driver) + period + ("" if reason.proven else " (not proven)")
    return "no single limit" if reason.proven else "not known"


def _name(limit: plan_pb2.Limit) -> str:
    if limit in _OF_PERIODS:
        return _OF_PERIODS[limit][0]
    return enum_words(plan_pb2.Limit, limit)


def _gain(gain: LimitGain, figure: Callable[[float], str]) -> str:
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
        points.append(Outline(f"{which}: lifting any one alone gains nothing, within the gap."))
    return Outline("What each limit on a period of the fleet costs, with the others kept", points)


def _period(
    reason: PeriodReason, best: solve_pb2.SolveResponse, settings: fleet_pb2.Settings
) -> Outline:
    name, figure = _OF_PERIODS[reason.limit]
    use = f"The {name} of {reason.period}: {figure(reason.used)} of {figure(reason.allowed)}"
    lifted = f"Without it, at {figure(reason.used_without)}: "
    lifted += outcome(reason.without, best, settings)
    return Outline(use, [Outline(lifted, instead(reason.without))])


def _more_removal(response: ExplainResponse, settings: fleet_pb2.Settings) -> Outline:
    steps, points = response.more_removal, []
    for_cost = fleet_pb2.Settings(change_penalty_usd=settings.change_penalty_usd)
    for step in steps:
        words = _STEPS.get(step.asked_tons, "1 % more")
        words += f": {outcome(step.cheapest, response.best, for_cost)}"
        if step.HasField("usd_per_ton"):
            origin = "That" if steps[0].asked_tons else "Counted from the first, that"
            words += f" {origin} is ${step.usd_per_ton:,.2f} a ton."
        points.append(Outline(words, instead(step.cheapest)))
    return Outline("The cheapest plans that remove more, with the fleet's budget set aside", points)
