"""The rows of the outage calendar. Each is its own SVG, so that printed pages can break there."""

from collections.abc import Mapping

from markupsafe import Markup

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import Mark, work_label
from denox.report.html.charts.shapes import NARROW, WIDE, box, picture, text, tooltip
from denox.report.html.elements import element
from denox.report.html.typesetting import text_width
from denox.report.view.tail import every_outage
from denox.v1.fleet_pb2 import ACTION_ADD, Settings
from denox.v1.plan_pb2 import PlantPlan

_WIDTHS = {WIDE: 736, NARROW: NARROW}  # a name is beside its row, or on a phone above it
LEAST_WIDTH = 620  # in which a wide row can still be read
_LANE, _MARGIN = 21, 3
_TAG = 15  # a tag is shorter than an outage's band, so that it never hides one


def time_axes(settings: Settings, end_date: str) -> dict[int, TimeAxis]:
    """By the width of a chart."""
    return {full: TimeAxis(settings, end_date, 1, width - 1) for full, width in _WIDTHS.items()}


def heading(time: TimeAxis) -> Markup:
    label = [*time.tail_label(9)]
    height = 36 if label else 20
    shapes = [*time.tail(0, height), *label, *time.labels(height - 10)]
    return picture(time.right + 1, height, "Time", shapes)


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
    behind = [*time.tail(0, height), grid, *time.retired(retires, 1, height - 2)]
    return picture(time.right + 1, height, description, [*behind, *shapes])


def _lanes(
    time: TimeAxis, marks: Mapping[str, Mark], part: PlantPlan, top: float, *, faint: bool
) -> tuple[list[Markup], float]:
    """One plan's outages and tags, and their bottom edge. Tags that would overlap are stacked."""
    tags, free = [], [0.0]
    for outage in every_outage(part):
        for work in outage.work:
            mark = marks[work.catalyst]
            label = f"{'+' * (work.action == ACTION_ADD)}{mark.code}{work.layer}"
            width = text_width(label, bold=True) + 7
            x = max(time.at(outage.end_date), time.at(outage.start_date) + 2) + 1
            if x + width > time.right:
                x = max(time.left, time.at(outage.start_date) - width - 1)
            lane = next((at for at, edge in enumerate(free) if edge <= x), len(free))
            free[lane : lane + 1] = [x + width]
            y = top + lane * _LANE + 2
            hint = f"{'Current plan, ' * faint}{outage.start_date}{' (assumed)' * outage.assumed}: "
            hint += work_label(work)
            frame = box(x, y, width, _TAG, "hollow" if faint else mark.tint)
            words = text(x + width / 2, y + _TAG / 2, label, "middle" if faint else "middle strong")
            tags.append(element("g", "was" if faint else "work", *tooltip(hint), frame, words))
    height = len(free) * _LANE
    bands = [
        time.band(
            outage, top, height - 2, "faint" if faint else "locked" if outage.locked else "stop"
        )
        for outage in every_outage(part)
    ]
    return [*bands, *tags], top + height
