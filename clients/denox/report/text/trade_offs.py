"""The text reports of pareto and compare."""

import math
from collections.abc import Iterator, Sequence

from denox.report.text import sections
from denox.report.text.layout import paragraphs
from denox.report.view.answer import brief_status, limits_words
from denox.report.view.blocks import Table
from denox.report.view.trade_offs import trade_off_verdict
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST, Fleet
from denox.v1.plan_pb2 import Plan
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoPoint, ParetoResponse

_TITLES = ("Point", "Budget", "Cost", "NOx removed, tons", "Removal", "Status")
_WIDTHS = (5, 15, 15, 17, 7, 0)  # fixed, because a row is shown before the next is known


class FrontierReport:
    """The report of pareto, printed in pieces: a row as each point arrives, and then the rest."""

    def __init__(self) -> None:
        self._shown: list[int] = []

    def row(self, point: ParetoPoint) -> str:
        header = [] if self._shown else [_line(_TITLES)]
        mark = " (revised)" if point.index in self._shown else ""
        self._shown.append(point.index)
        return "\n".join([*header, _row(point) + mark])

    def ending(self, fleet: Fleet, response: ParetoResponse) -> str:
        """The rest of the report. It repeats the table, unless the rows so far are final."""
        table = []
        if self._shown != [point.index for point in response.points]:
            table = ["All points, by budget", _line(_TITLES), *map(_row, response.points)]
        current, facts = response.current_plan, []
        if response.HasField("least_cost_usd"):
            budget = dollars(math.ceil(response.least_cost_usd))  # rounded up, so that it suffices
            facts.append(("Lowest budget", f"{budget} covers the cheapest plan found"))
        figures = f"{dollars(current.cost_usd)} for {sections.removal_words(current)}"
        summary = sections.whole_report(
            fleet,
            trade_off_verdict(fleet, response),
            [*facts, ("Current plan", figures)],
            sections.diagnosis_section(response.diagnosis),
            sections.current_violations_section(current),
            sections.statistics_section(response.statistics),
        )
        return "\n" * bool(self._shown) + paragraphs(table, [summary])


def _row(point: ParetoPoint) -> str:
    plan, figures = point.plan, ["", "", ""]
    if point.HasField("plan"):
        tons, share = f"{plan.nox_removed_tons:,.0f}", f"{plan.fleet_removal_pct:.1f} %"
        figures = [dollars(plan.cost_usd), tons, share]
    status = brief_status(point, OBJECTIVE_MAX_REMOVAL)
    return _line([str(point.index + 1), dollars(point.budget_usd), *figures, status])


def _line(cells: Sequence[str]) -> str:
    return "  " + "  ".join(map(str.rjust, cells, _WIDTHS))


def comparison_text(fleet: Fleet, response: CompareResponse) -> str:
    """The current plan beside three others, plant by plant, as in the dissertation's Table 3.3."""
    current, most = response.current_plan, OBJECTIVE_MAX_REMOVAL
    solves = {
        "Most removal": (response.most_removal, most),
        "Least cost": (response.least_cost, OBJECTIVE_MIN_COST),
        "Most removal at current cost": (response.most_removal_at_current_cost, most),
    }
    facts, rows = [("Current plan", limits_words(current))], [*_plan_rows("Current plan", current)]
    for title, (solved, objective) in solves.items():
        facts.append((title, brief_status(solved, objective)))
        if solved.HasField("plan"):
            rows += [("",) * 5, *_plan_rows(title, solved.plan)]
    return sections.whole_report(
        fleet,
        trade_off_verdict(fleet, response),
        facts,
        sections.diagnosis_section(response.least_cost.diagnosis),
        Table("Plans", ("Plan", "Plant", "Removal", "NOx removed, tons", "Cost"), rows, "<<>>>"),
        sections.current_violations_section(current),
        sections.statistics_section(response.statistics),
    )


def _plan_rows(title: str, plan: Plan) -> Iterator[tuple[str, ...]]:
    parts = [(p.plant, p.avg_removal_pct, p.nox_removed_tons, p.cost_usd) for p in plan.plants]
    parts.append(("Total", plan.fleet_removal_pct, plan.nox_removed_tons, plan.cost_usd))
    for name, removal_pct, tons, cost_usd in parts:
        yield title, name, f"{removal_pct:.2f} %", f"{tons:,.0f}", dollars(cost_usd)
        title = ""
