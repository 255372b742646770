"""The fleet's outages, with the work on them."""

from denox.files import outage_moves
from denox.report.html.charts import outages
from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks
from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.text.sections import retirement


def calendar(report: ReportModel) -> Section:
    time = TimeAxis(report.fleet.settings, 1, outages.ROW_WIDTH - 1)
    marks = catalyst_marks(report.fleet)
    body = render(
        "calendar",
        report=report,
        marks=marks,
        heading=outages.heading(time),
        rows={
            part.plant: outages.row(
                time, marks, part, was, retirement(plant, report.fleet.settings)
            )
            for plant, part, was in report.plants
        },
        locks=any(outage.locked for part in report.plan.plants for outage in part.outages),
        moves=outage_moves(report.fleet, report.plan),
    )
    return Section("calendar", "Outage calendar", body)
