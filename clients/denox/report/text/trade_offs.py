"""The text reports of pareto and compare."""

from collections.abc import Iterable, Iterator

from denox.report.text import sections
from denox.report.text.layout import fitted, paragraphs
from denox.report.text.money import has_two_amounts
from denox.report.view.analyses.trade_offs import (
    cheapest_facts,
    current_caveats,
    horizon_cost,
    tail_costs,
    trade_off_verdict,
)
from denox.report.view.answer import brief_status, limits_words
from denox.report.view.blocks import Table
from denox.report.view.scope import covered
from denox.report.view.tail import is_continued
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST, Fleet
from denox.v1.plan_pb2 import Plan, PlantPlan
from denox.v1.solve_pb2 import STATUS_NO_PLAN, ProofScope, Status
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoPoint, ParetoResponse

# By title. They are fixed, because a row is shown before the next is known.
_WIDTHS = {"Point": 5, "Budget": 15, "Cost": 15, "NOx removed, tons": 17, "Removal": 7, "Status": 0}
_WIDTHS_WITH_TAIL = {
    "Point": 5,
    "Budget": 15,
    "Horizon": 15,
    "Tail": 15,
    "Together": 15,
    "Tons removed": 12,
    "Removal": 7,
    "Status": 0,
}
_CASH = "To budget is the horizon's cost in the money of the day. The others are present value."


class FrontierReport:
    """The report of pareto, printed in pieces: a row as each point arrives, and then the rest."""

    def __init__(self, fleet: Fleet) -> None:
        self._has_tail = bool(fleet.settings.lookahead_years)
        self._widths = _WIDTHS_WITH_TAIL if self._has_tail else _WIDTHS
        self._shown: list[int] = []

    def row(self, point: ParetoPoint) -> str:
        header = [] if self._shown else [self._line(self._widths)]
        mark = " (revised)" if point.index in self._shown else ""
        self._shown.append(point.index)
        return "\n".join([*header, self._row(point) + mark])

    def ending(self, fleet: Fleet, response: ParetoResponse) -> str:
        """The rest of the report. It repeats the table, unless the rows so far are final."""
        table = []
        if self._shown != [point.index for point in response.points]:
            rows = map(self._row, response.points)
            table = ["All points, by budget", self._line(self._widths), *rows]
        summary = sections.whole_report(
            fleet,
            trade_off_verdict(fleet, response),
            [*_frontier_facts(response), *_scope_facts(response.scope, response.status)],
            sections.diagnosis_section(response.diagnosis),
            sections.current_violations_section(response.current_plan),
            sections.statistics_section(response.statistics),
        )
        return "\n" * bool(self._shown) + paragraphs(table, [summary])

    def _row(self, point: ParetoPoint) -> str:
        plan = point.plan
        figures = [dollars(plan.cost_usd), *(tail_costs(plan) if self._has_tail else ())]
        figures += [f"{plan.nox_removed_tons:,.0f}", f"{plan.fleet_removal_pct:.1f} %"]
        shown = (figure * point.HasField("plan") for figure in figures)
        status = brief_status(point, OBJECTIVE_MAX_REMOVAL)
        return self._line([str(point.index + 1), dollars(point.budget_usd), *shown, status])

    def _line(self, cells: Iterable[str]) -> str:
        return "  " + "  ".join(map(str.rjust, cells, self._widths.values()))


def _frontier_facts(response: ParetoResponse) -> Iterator[tuple[str, str]]:
    current = response.current_plan
    yield from cheapest_facts(response)
    after = f", and {dollars(current.tail_usd)} in the tail" * is_continued(current)
    yield "Current plan", f"{horizon_cost(current)} for {sections.removal_words(current)}{after}"
    yield from (("", sentence) for sentence in current_caveats(current))


def _scope_facts(scope: ProofScope, status: Status) -> Iterator[tuple[str, str]]:
    if scope.setpoint_levels and status != STATUS_NO_PLAN:
        yield from zip(("Proof covers", ""), covered(scope), strict=True)


def comparison_text(fleet: Fleet, response: CompareResponse) -> str:
    """The current plan beside three others, plant by plant, as in the dissertation's Table 3.3."""
    current, most = response.current_plan, OBJECTIVE_MAX_REMOVAL
    solves = {
        "Most removal": (response.most_removal, most),
        "Least cost": (response.least_cost, OBJECTIVE_MIN_COST),
        "Most removal at current cost": (response.most_removal_at_current_cost, most),
    }
    with_cash = has_two_amounts(fleet.settings, current)
    facts = [("Current plan", limits_words(current))]
    rows = [*_plan_rows("Current plan", current, with_cash)]
    cost = "Horizon" if fleet.settings.lookahead_years else "Cost"
    heads = "Plan and plant", "Removal", "NOx removed, tons", cost, "Tail", "Together", "To budget"
    for title, (solved, objective) in solves.items():
        facts.append((title, brief_status(solved, objective)))
        if solved.HasField("plan"):
            rows += [("",) * len(heads), *_plan_rows(title, solved.plan, with_cash)]
    facts += _scope_facts(response.least_cost.scope, response.least_cost.status)
    return sections.whole_report(
        fleet,
        trade_off_verdict(fleet, response),
        facts,
        sections.diagnosis_section(response.least_cost.diagnosis),
        fitted(Table("Plans", heads, rows, "<>>>>>>").without_empty_columns(), _CASH * with_cash),
        sections.current_violations_section(current),
        sections.statistics_section(response.statistics),
    )


def _plan_rows(title: str, plan: Plan, with_cash: bool) -> Iterator[tuple[str, ...]]:
    parts: list[tuple[str, float, Plan | PlantPlan]]
    parts = [(part.plant, part.avg_removal_pct, part) for part in plan.plants]
    yield title, *[""] * 6
    for name, removal_pct, part in (*parts, ("Total", plan.fleet_removal_pct, plan)):
        removal = f"{removal_pct:.2f} %", f"{part.nox_removed_tons:,.0f}"
        cash = dollars(part.cash.cost_usd) * with_cash
        yield f"  {name}", *removal, dollars(part.cost_usd), *tail_costs(part), cash
