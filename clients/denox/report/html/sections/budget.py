"""The sections that a budget is made from: spend by year, and the orders.

A plan that is no answer has neither, so that nobody orders from it.
"""

import math
from collections.abc import Iterable, Sequence
from functools import partial

from denox.report.html.charts import bars
from denox.report.html.charts.catalysts import catalyst_marks, work_label
from denox.report.html.charts.shapes import at_both_widths
from denox.report.html.markup import Section, render
from denox.report.view.model import ReportModel
from denox.report.view.plan import cost_labels
from denox.report.view.supply import assumed_purchase_words
from denox.report.view.tail import is_continued
from denox.v1.plan_pb2 import Plan, Purchase, YearSpend


def spend(report: ReportModel) -> Section | None:
    """The years of the horizon and their sum, and then likewise those of the tail."""
    if report.is_rejected:
        return None
    costs = cost_labels(report.plan, report.baseline)
    horizon, after = (_years(report, costs, in_tail=in_tail) for in_tail in (False, True))
    rows = [(year.title, year, "") for year in horizon]
    rows.append(("Horizon" if after else "Total", _added(horizon, costs), "total"))
    if after:
        rows += [(year.title, year, "in-tail") for year in after]
        rows.append(("Tail", _added(after, costs), "total"))
        rows.append(("Together", _added(horizon + after, costs), "total apart"))
    if was := _added(horizon, costs).current:
        title = "Current plan" + ", horizon" * bool(after)
        rows.append((title, bars.Year(was, None, False), "apart aside"))
    basis = "in the money of the day" if report.plan.HasField("cash") else "as present value"
    chart = at_both_widths(partial(bars.spend_bars, basis, costs, horizon + after))
    body = render("spend", report=report, costs=costs, rows=rows, chart=chart, fills=bars.FILLS)
    return Section("spend", "Spend by year", body, is_of_plan=True)


def orders(report: ReportModel) -> Section | None:
    """The catalyst to order by year and kind, and then each order by the day that it is due."""
    if report.is_rejected:
        return None
    placed = [(each, part.plant) for part in report.plan.plants for each in part.ledger.purchases]
    body = render(
        "orders",
        report=report,
        marks=catalyst_marks(report.fleet),
        purchases=[purchase for purchase, _ in placed],
        placed=sorted(placed, key=lambda entry: _due(entry[0])),
        has_lead_times=any(purchase.order_date != purchase.date for purchase, _ in placed),
        assumed=assumed_purchase_words(report.plan),
        work_label=work_label,
    )
    return Section("orders", "Catalyst to order", body, is_of_plan=True)


def _due(purchase: Purchase) -> str:
    return min(purchase.order_date, purchase.send_date or purchase.date)


def _years(report: ReportModel, costs: Iterable[str], *, in_tail: bool) -> list[bars.Year]:
    """The plants' ledgers added up by year. The ledger of a plant that retires ends early."""

    def spent(plan: Plan, year: int) -> YearSpend:
        ledgers = (part.tail.ledger if in_tail else part.ledger for part in plan.plants)
        return _sum([e for ledger in ledgers for e in ledger.years if e.year == year], costs, year)

    was = report.baseline
    if was and in_tail and not is_continued(was):
        was = None
    return [
        bars.Year(spent(report.plan, year), spent(was, year) if was else None, in_tail)
        for year in (report.tail_years if in_tail else report.years)
    ]


def _added(years: Sequence[bars.Year], costs: Iterable[str]) -> bars.Year:
    current = [year.current for year in years if year.current]
    was = _sum(current, costs) if len(current) == len(years) else None
    return bars.Year(_sum([year.spend for year in years], costs), was, False)


def _sum(entries: Sequence[YearSpend], costs: Iterable[str], year: int = 0) -> YearSpend:
    """Each term in the money of the day, and only the total as a present value too."""
    total = YearSpend(year=year, cost_usd=math.fsum(entry.cost_usd for entry in entries))
    # A server of an earlier release gives its terms only as present values. The page then says so.
    paid = [entry.cash if entry.HasField("cash") else entry for entry in entries]
    for field in (*costs, "cost_usd"):
        setattr(total.cash, field, math.fsum(getattr(each, field) for each in paid))
    return total
