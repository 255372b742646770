"""The fleet's outages, with the work on them."""

from denox.files import outage_moves
from denox.report.html.charts import outages
from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks
from denox.report.html.markup import Section, render
from denox.report.html.model import Subject
from denox.report.text.sections import retirement


def calendar(subject: Subject) -> Section:
    time = TimeAxis(subject.fleet.settings, 1, outages.ROW_WIDTH - 1)
    marks = catalyst_marks(subject.fleet)
    body = render(
        "calendar",
        subject=subject,
        marks=marks,
        heading=outages.heading(time),
        rows={
            part.plant: outages.row(
                time, marks, part, was, retirement(plant, subject.fleet.settings)
            )
            for plant, part, was in subject.plants
        },
        locks=any(outage.locked for part in subject.plan.plants for outage in part.outages),
        moves=outage_moves(subject.fleet, subject.plan),
    )
    return Section("calendar", "Outage calendar", body)
