"""The sections on the plan of the whole fleet: its calendar, periods, spend and orders."""

import math

from denox.report.html.charts import bars, outages
from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks
from denox.report.html.charts.limits import limit_bars
from denox.report.html.markup import Section, element, render
from denox.report.html.model import ReportModel
from denox.report.view.periods import Use, listed, period_cells, period_heads
from denox.report.view.plan import cost_labels, moves_table, retirement
from denox.v1.plan_pb2 import Plan, YearSpend


def calendar(report: ReportModel) -> Section:
    settings, marks = report.fleet.settings, catalyst_marks(report.fleet)
    time = TimeAxis(settings, 1, outages.ROW_WIDTH - 1)
    body = render(
        "calendar",
        report=report,
        marks=marks,
        heading=outages.heading(time),
        rows={
            part.plant: outages.row(
                time, marks, part, was, retirement(plant, report.plan, settings)
            )
            for plant, part, was in report.plants
        },
        locks=any(outage.locked for part in report.plan.plants for outage in part.outages),
        moves=moves_table(report.fleet, report.plan),
    )
    return Section("calendar", "Outage calendar", body)


def periods(report: ReportModel) -> Section | None:
    if not report.plan.periods:
        return None
    shown, rest = listed(report.plan.periods)
    chart = limit_bars(report.plan, report.baseline)
    rows = [[*map(_cell, period_cells(period))] for period in shown]
    body = render("periods", report=report, chart=chart, heads=period_heads(), rows=rows, rest=rest)
    return Section("periods", "Periods", body)


def spend(report: ReportModel) -> Section:
    costs = cost_labels(report.plan, report.baseline)
    years = _fleet_years(report.plan, report.years, costs)
    current = _fleet_years(report.baseline, report.years, costs) if report.baseline else []
    drawn = {"chart": bars.spend_bars(costs, years, current), "fills": bars.FILLS}
    body = render("spend", report=report, costs=costs, years=years, current=current, **drawn)
    return Section("spend", "Spend by year", body)


def orders(report: ReportModel) -> Section:
    """The catalyst to order by year and kind, and with lead times the date of each order."""
    dated = [(each, part.plant) for part in report.plan.plants for each in part.ledger.purchases]
    has_lead_times = any(purchase.order_date != purchase.date for purchase, _ in dated)
    body = render(
        "orders",
        report=report,
        marks=catalyst_marks(report.fleet),
        purchases=[purchase for purchase, _ in dated],
        dated=sorted(dated, key=lambda entry: entry[0].order_date) if has_lead_times else [],
    )
    return Section("orders", "Catalyst to order", body)


def _cell(cell: str | Use) -> str:
    return element("b", "", str(cell)) if isinstance(cell, Use) and cell.state else str(cell)


def _fleet_years(plan: Plan, years: range, costs: dict[str, str]) -> list[YearSpend]:
    """The plants' ledgers added up by year. The ledger of a plant that retires ends early."""
    entries = [entry for part in plan.plants for entry in part.ledger.years]
    totals = [YearSpend(year=year) for year in years]
    for total in totals:
        own = [entry for entry in entries if entry.year == total.year]
        for field in (*costs, "cost_usd", "undiscounted_cost_usd"):
            setattr(total, field, math.fsum(getattr(entry, field) for entry in own))
    return totals
