"""The sections that only some results have: confidence, diagnosis, trade-offs and explanation."""

from functools import partial
from itertools import groupby, pairwise

from denox.report.html.charts.scatter import scatter
from denox.report.html.charts.shapes import at_both_widths
from denox.report.html.markup import Section, render
from denox.report.view.analyses.confidence import confidence_facts, confidence_verdict
from denox.report.view.analyses.explanation import UNFINISHED, reasons
from denox.report.view.analyses.risk import ESTIMATES, risk_tables
from denox.report.view.analyses.trade_offs import current_caveats, steps_table, tail_costs
from denox.report.view.answer import bound_words, brief_status, limits_words, obstacle_words
from denox.report.view.by_plant import comparison_tables
from denox.report.view.model import Choice, ReportModel
from denox.v1.solve_pb2 import STATUS_OPTIMAL, SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse


def confidence(report: ReportModel) -> Section | None:
    response = report.response
    if not isinstance(response, SolveResponse) or not (facts := confidence_facts(response)):
        return None
    tables = risk_tables(response.confidence.risk) if response.HasField("plan") else []
    verdict = confidence_verdict(response)
    told = {"verdict": verdict, "facts": facts, "tables": tables, "note": ESTIMATES}
    body = render("confidence", report=report, **told)
    return Section("confidence", "Confidence", body)


def diagnosis(report: ReportModel) -> Section | None:
    response = report.response
    if isinstance(response, CompareResponse):
        response = response.least_cost
    if not isinstance(response, SolveResponse | ParetoResponse) or not response.diagnosis.message:
        return None
    obstacles = map(obstacle_words, response.diagnosis.obstacles)
    body = render("diagnosis", summary=response.diagnosis.message, obstacles=obstacles)
    return Section("diagnosis", "Why there is no plan", body)


def trade_offs(report: ReportModel) -> Section | None:
    """The points of pareto, or the four plans of compare, as cost against removal."""
    is_frontier, chart = isinstance(report.response, ParetoResponse), None
    if len(report.choices) < (1 if is_frontier else 2):
        return None
    plans = {c.title: c.result.plan for c in report.choices if c.result.HasField("plan")}
    if report.chosen:
        drawn = partial(scatter, plans, report.chosen.title, report.current, linked=is_frontier)
        chart = at_both_widths(drawn)
    if is_frontier:  # budgets that buy the same plan are one step
        same = groupby(plans.items(), lambda each: (each[1].cost_usd, each[1].nox_removed_tons))
        steps = list(pairwise(next(points) for _, points in same))
    else:
        steps = [(("Current plan", report.current), each) for each in plans.items()]
    is_compared = plans and not is_frontier
    body = render(
        "trade_offs",
        report=report,
        chart=chart,
        is_frontier=is_frontier,
        caveats=current_caveats(report.current) * is_frontier,  # compare's verdict has them
        steps=steps_table(steps),
        by_plant=comparison_tables(plans | {"Current plan": report.current}) if is_compared else [],
        status=_status,
        limits_words=limits_words,
        tail_costs=tail_costs,
    )
    return Section("trade-offs", "The frontier" if is_frontier else "Four plans", body)


def _status(choice: Choice, tail_years: int) -> str:
    """With its bound, if that says more than the plan does."""
    result, words = choice.result, brief_status(choice.result, choice.objective)
    if result.status == STATUS_OPTIMAL or not result.HasField("bound"):
        return words
    return f"{words}; {bound_words(result.bound, choice.objective, tail_years=tail_years)}"


def explanation(report: ReportModel) -> Section | None:
    if not report.explained or not report.chosen:
        return None
    parts = reasons(report.explained, report.fleet.settings)
    unfinished = UNFINISHED * (not report.explained.complete)
    body = render("explanation", report=report, parts=parts, unfinished=unfinished)
    return Section("explanation", "Why this plan", body)
