"""The sections on the plan of the whole fleet: its calendar, periods, emissions, stock and tail."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from markupsafe import Markup

from denox.report.html.charts import outages
from denox.report.html.charts.catalysts import catalyst_marks
from denox.report.html.charts.limits import limit_bars
from denox.report.html.charts.shapes import at_both_widths
from denox.report.html.charts.stock import stock_steps
from denox.report.html.elements import element
from denox.report.html.markup import Section, render
from denox.report.html.tables import needs, wrapped_width
from denox.report.view import stock as stock_view
from denox.report.view.by_plant import next_outages_table
from denox.report.view.emissions import share_tables, tons_tables
from denox.report.view.model import ReportModel
from denox.report.view.periods import Use, by_holder, listed, period_cells, period_heads
from denox.report.view.plan import moves_table, retirement
from denox.report.view.tail import ASSUMED, every_outage, tail_notes
from denox.report.view.work import work_table
from denox.v1.fleet_pb2 import Plant
from denox.v1.plan_pb2 import PlantPlan
from denox.v1.stock_pb2 import StockLevel


def calendar(report: ReportModel) -> Section:
    settings, marks = report.fleet.settings, catalyst_marks(report.fleet)
    times = outages.time_axes(settings, report.end_date)

    def row(plant: Plant, part: PlantPlan, was: PlantPlan | None) -> Markup:
        retires = retirement(plant, report.plan, settings)
        return at_both_widths(lambda width: outages.row(times[width], marks, part, was, retires))

    longest = max(wrapped_width(part.plant) for part in report.plan.plants)
    body = render(
        "calendar",
        report=report,
        marks=marks,
        frame=needs(longest + outages.LEAST_WIDTH),
        heading=at_both_widths(lambda width: outages.heading(times[width])),
        rows={plant.plant: row(plant, part, was) for plant, part, was in report.plants},
        outages=[outage for part in report.plan.plants for outage in every_outage(part)],
        assumed_note=ASSUMED,
        moves=moves_table(report.planned_fleet, report.plan),
        coming=next_outages_table([(plant, part) for plant, part, _ in report.plants], settings),
    )
    return Section("calendar", "Outage calendar", body, is_of_plan=True)


def periods(report: ReportModel) -> Section | None:
    if not report.plan.periods:
        return None
    shown, rest = listed(report.plan.periods)
    bars = limit_bars(report.plan, report.baseline)
    groups = {
        name: [(period, [*map(_cell, period_cells(period))]) for period in group]
        for name, group in by_holder(shown).items()
    }
    rows = [cells for group in groups.values() for _, cells in group]
    # A column that is empty in every row is left out.
    heads = [head if any(row[at] for row in rows) else "" for at, head in enumerate(period_heads())]
    body = render("periods", report=report, bars=bars, heads=heads, groups=groups, rest=rest)
    return Section("periods", "Periods", body, is_of_plan=True)


def shares(report: ReportModel) -> Section | None:
    if not (tables := list(share_tables(report.plan))):
        return None
    note = "What each plant uses of a limit that it shares, and in brackets its part of the limit."
    body = render("by_plant", note=note, tables=tables)
    return Section("shares", "Shares of the limits", body, is_of_plan=True)


def emissions(report: ReportModel) -> Section | None:
    if not report.plan.HasField("cash"):  # a server of an earlier release gives neither
        return None
    tables = list(tons_tables(report.plan, report.years))
    note = "The NOx that leaves each stack in the horizon, by calendar year."
    if any("season" in table.title for table in tables):
        note += " A plant's season is its days under a NOx cap, a price or a period's average rate."
    body = render("by_plant", note=note, tables=tables)
    return Section("emissions", "NOx emitted", body, is_of_plan=True)


def stock(report: ReportModel) -> Section | None:
    if not report.plan.warehouses:
        return None

    def charts(levels: Sequence[StockLevel]) -> dict[str, Markup]:
        span = report.fleet.settings, report.end_date
        by_item = groupby(levels, lambda level: level.item)
        return {item: at_both_widths(partial(stock_steps, [*own], *span)) for item, own in by_item}

    body = render("stock", report=report, view=stock_view, charts=charts)
    return Section("stock", "Stock", body, is_of_plan=True)


def tail(report: ReportModel) -> Section | None:
    if not report.has_tail or report.is_rejected:
        return None
    work = work_table(report.planned_fleet, report.plan, in_tail=True)
    body = render("tail", report=report, work=work, notes=tail_notes(report.plan))
    return Section("tail", "After the horizon", body, is_of_plan=True)


def _cell(cell: str | Use) -> str:
    return element("b", "", str(cell)) if isinstance(cell, Use) and cell.state else str(cell)
