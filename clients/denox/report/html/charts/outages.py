"""The rows of the outage calendar. Each is its own SVG, so that printed pages can break there."""

from collections.abc import Mapping

from markupsafe import Markup

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import Mark, work_label
from denox.report.html.charts.shapes import box, picture, text, text_width, tooltip
from denox.report.html.markup import element
from denox.v1.fleet_pb2 import ACTION_ADD
from denox.v1.plan_pb2 import PlantPlan

ROW_WIDTH = 736
_LANE, _MARGIN = 21, 3
_TAG = 15  # a tag is shorter than an outage's band, so that it never hides one


def heading(time: TimeAxis) -> Markup:
    return picture(20, "Time", time.labels(10), ROW_WIDTH)


def row(
    time: TimeAxis,
    marks: Mapping[str, Mark],
    part: PlantPlan,
    current: PlantPlan | None,
    retires: str,
) -> Markup:
    shapes, bottom = _lanes(time, marks, part, _MARGIN, faint=False)
    if current:
        below, bottom = _lanes(time, marks, current, bottom, faint=True)
        shapes += below
    height = bottom + _MARGIN - 2
    description = f"The outages and work of plant {part.plant}"
    grid = time.grid(-100, height + 100)  # a long name makes the row higher; its cell clips this
    return picture(
        height, description, [grid, *time.retired(retires, 1, height - 2), *shapes], ROW_WIDTH
    )


def _lanes(
    time: TimeAxis, marks: Mapping[str, Mark], part: PlantPlan, top: float, *, faint: bool
) -> tuple[list[Markup], float]:
    """One plan's outages and tags, and their bottom edge. Tags that would overlap are stacked."""
    tags, free = [], [0.0]
    for outage in part.outages:
        for work in outage.work:
            mark = marks[work.catalyst]
            label = f"{'+' * (work.action == ACTION_ADD)}{mark.code}{work.layer}"
            width = text_width(label) + 10
            x = max(time.at(outage.end_date), time.at(outage.start_date) + 2) + 1
            if x + width > time.right:
                x = max(time.left, time.at(outage.start_date) - width - 1)
            lane = next((at for at, edge in enumerate(free) if edge <= x), len(free))
            free[lane : lane + 1] = [x + width]
            y = top + lane * _LANE + 2
            hint = f"{'Current plan, ' * faint}{outage.start_date}: {work_label(work)}"
            frame = box(x, y, width, _TAG, "hollow" if faint else mark.tint)
            words = text(x + width / 2, y + _TAG / 2, label, "middle" if faint else "middle strong")
            tags.append(element("g", "was" if faint else "work", *tooltip(hint), frame, words))
    height = len(free) * _LANE
    bands = [
        time.band(
            outage, top, height - 2, "faint" if faint else "locked" if outage.locked else "stop"
        )
        for outage in part.outages
    ]
    return [*bands, *tags], top + height
