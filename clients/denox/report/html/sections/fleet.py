"""The sections on the plan of the whole fleet: its calendar, periods, spend, orders and tail."""

import math
from collections.abc import Iterable, Sequence

from denox.report.html.charts import bars, outages
from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks
from denox.report.html.charts.limits import limit_bars
from denox.report.html.markup import Section, element, render
from denox.report.view.model import ReportModel
from denox.report.view.periods import Use, by_holder, listed, period_cells, period_heads
from denox.report.view.plan import cost_labels, moves_table, retirement
from denox.report.view.tail import ASSUMED, every_outage, is_continued, tail_notes
from denox.report.view.work import work_table
from denox.v1.plan_pb2 import Plan, YearSpend


def calendar(report: ReportModel) -> Section:
    settings, marks = report.fleet.settings, catalyst_marks(report.fleet)
    time = TimeAxis(settings, report.end_date, 1, outages.ROW_WIDTH - 1)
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
        outages=[outage for part in report.plan.plants for outage in every_outage(part)],
        assumed_note=ASSUMED,
        moves=moves_table(report.planned_fleet, report.plan),
    )
    return Section("calendar", "Outage calendar", body, is_of_plan=True)


def periods(report: ReportModel) -> Section | None:
    if not report.plan.periods:
        return None
    shown, rest = listed(report.plan.periods)
    chart = limit_bars(report.plan, report.baseline)
    groups = {
        name: [(period, [*map(_cell, period_cells(period))]) for period in group]
        for name, group in by_holder(shown).items()
    }
    rows = [cells for group in groups.values() for _, cells in group]
    # A column that is empty in every row is left out.
    heads = [head if any(row[at] for row in rows) else "" for at, head in enumerate(period_heads())]
    body = render("periods", report=report, chart=chart, heads=heads, groups=groups, rest=rest)
    return Section("periods", "Periods", body, is_of_plan=True)


def spend(report: ReportModel) -> Section:
    """The years of the horizon and their sum, and then likewise those of the tail."""
    costs = cost_labels(report.plan, report.baseline)
    horizon, after = (_years(report, costs, in_tail=in_tail) for in_tail in (False, True))
    rows = [(year.title, year, "") for year in horizon]
    rows.append(("Horizon" if after else "Total", _added(horizon, costs), "total"))
    if after:
        rows += [(year.title, year, "in-tail") for year in after]
        rows.append(("Tail", _added(after, costs), "total"))
        rows.append(("Together", _added(horizon + after, costs), "total apart"))
    drawn = {"chart": bars.spend_bars(costs, horizon + after), "fills": bars.FILLS}
    body = render("spend", report=report, costs=costs, rows=rows, **drawn)
    return Section("spend", "Spend by year", body, is_of_plan=True)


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
    return Section("orders", "Catalyst to order", body, is_of_plan=True)


def tail(report: ReportModel) -> Section | None:
    if not report.has_tail:
        return None
    work = work_table(report.planned_fleet, report.plan, in_tail=True)
    body = render("tail", report=report, work=work, notes=tail_notes(report.plan))
    return Section("tail", "After the horizon", body, is_of_plan=True)


def _cell(cell: str | Use) -> str:
    return element("b", "", str(cell)) if isinstance(cell, Use) and cell.state else str(cell)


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
    total = YearSpend(year=year)
    for field in (*costs, "cost_usd", "undiscounted_cost_usd"):
        setattr(total, field, math.fsum(getattr(entry, field) for entry in entries))
    return total
