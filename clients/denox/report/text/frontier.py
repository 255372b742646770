"""The frontier: a row for each budget, and what the rows add up to."""

import math
from collections.abc import Sequence

from denox.report.text.layout import columns, counted, dollars
from denox.report.text.plans import whole_report
from denox.report.text.sections import current_violations_section, diagnosis_section, effort_section
from denox.report.view.answer import brief_status, scope
from denox.report.view.levels import level_notice
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.trade_offs_pb2 import ParetoPoint, ParetoResponse

_TITLES = ("Point", "Budget", "Cost", "NOx removed, tons", "Removal", "Status")
_WIDTHS = (5, 15, 15, 17, 7, 0)  # fixed, because a row is shown before the next is known


class FrontierReport:
    """The report in pieces: a row as each point comes, and the rest at the end."""

    def __init__(self) -> None:
        self._shown: list[int] = []

    def row(self, point: ParetoPoint) -> str:
        header = [] if self._shown else [_line(_TITLES)]
        mark = " (revised)" if point.index in self._shown else ""
        self._shown.append(point.index)
        return "\n".join([*header, _row(point) + mark])

    def ending(self, fleet: fleet_pb2.Fleet, response: ParetoResponse) -> str:
        """It has the whole table, unless the rows so far are that already."""
        table = []
        if self._shown != [point.index for point in response.points]:
            table = ["All points, by budget", _line(_TITLES), *map(_row, response.points)]
        current = response.current_plan
        removed = f"{current.nox_removed_tons:,.0f} tons ({current.fleet_removal_pct:.1f} %)"
        facts = [("Current plan", f"{dollars(current.cost_usd)} for {removed}"), scope(fleet)]
        if response.HasField("least_cost_usd"):
            facts.insert(0, ("Lowest budget", _lowest_budget(response.least_cost_usd)))
        return "\n" * bool(self._shown) + whole_report(
            table,
            [*frontier_verdict(fleet, response), "", *columns(facts, "<<")],
            diagnosis_section(response.diagnosis),
            current_violations_section(current),
            effort_section(response.statistics),
            fleet=fleet,
        )


def frontier_text(fleet: fleet_pb2.Fleet, response: ParetoResponse) -> str:
    return FrontierReport().ending(fleet, response)


def _row(point: ParetoPoint) -> str:
    plan, figures = point.plan, ["", "", ""]
    if point.HasField("plan"):
        tons, share = f"{plan.nox_removed_tons:,.0f}", f"{plan.fleet_removal_pct:.1f} %"
        figures = [dollars(plan.cost_usd), tons, share]
    status = brief_status(point, fleet_pb2.OBJECTIVE_MAX_REMOVAL)
    return _line([str(point.index + 1), dollars(point.budget_usd), *figures, status])


def _line(cells: Sequence[str]) -> str:
    return "  " + "  ".join(map(str.rjust, cells, _WIDTHS))


def _lowest_budget(cost_usd: float) -> str:
    # Rounded up, so that it works when typed back in.
    return f"{dollars(math.ceil(cost_usd))} covers the cheapest plan found"


def frontier_verdict(fleet: fleet_pb2.Fleet, response: ParetoResponse) -> list[str]:
    return [_conclusion(response), *level_notice(fleet, response)]


def _conclusion(response: ParetoResponse) -> str:
    if response.status == solve_pb2.STATUS_OPTIMAL:
        return (
            "Optimal: each plan is proven to remove the most that its budget can, within the gap."
        )
    if response.status == solve_pb2.STATUS_FEASIBLE:
        proven = (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_INFEASIBLE)
        open_ = counted(sum(point.status not in proven for point in response.points), "point")
        return f"Feasible: every plan is within its limits, but work stopped early on {open_}."
    if response.status == solve_pb2.STATUS_NO_PLAN:
        return "No plan: the search stopped before it found one for any budget."
    where = "any of these budgets" if response.points else "any budget"
    return f"Infeasible: it is proven that no plan meets the limits at {where}."
