"""One plant over time: its panels, its events, and the layers in its slots."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from markupsafe import Markup

from denox.report.html.charts.axes import Scale, TimeAxis
from denox.report.html.charts.catalysts import Mark
from denox.report.html.charts.events import ROWS, event_marks
from denox.report.html.charts.panels import Panel, panels
from denox.report.html.charts.shapes import NARROW, WIDE, Point, box, lines, picture, text
from denox.report.html.elements import element
from denox.report.html.typesetting import text_width
from denox.report.view.tail import every_outage
from denox.v1.fleet_pb2 import Plant, Settings, Slot
from denox.v1.plan_pb2 import PeriodPlan, PlantPlan

LEFT = 58
_RIGHTS = {WIDE: 778, NARROW: NARROW - 8}  # only a wide chart has room for labels at its right
_TITLE, _GAP, _SLOT, _LABEL = 24, 12, 19, 14


def time_axes(settings: Settings, end_date: str) -> dict[int, TimeAxis]:
    """By the width of a chart."""
    return {width: TimeAxis(settings, end_date, LEFT, right) for width, right in _RIGHTS.items()}


def sawtooth(
    width: int,
    time: TimeAxis,
    marks: Mapping[str, Mark],
    plant: Plant,
    part: PlantPlan,
    current: PlantPlan | None,
    retires: str,
    periods: Sequence[PeriodPlan],
) -> Markup:
    shapes, top = [*time.tail_label(9)], 0.0
    for panel in panels(time, plant, part.trace, periods):
        shapes += [text(LEFT, top + 9, panel.title, "strong")]
        is_labelled = all(time.right + 8 + text_width(each.label) <= width for each in panel.limits)
        if not is_labelled:
            key, top = _key(panel, top, width)
            shapes += key
        shapes += _panel(time, panel, top + _TITLE, part, current, retires, is_labelled=is_labelled)
        top += _TITLE + panel.height + _GAP
    for title in ROWS:
        if row := _event_row(time, part, title, top + 4):
            shapes, top = shapes + row, top + _SLOT
    shapes.append(text(LEFT, top + 9, "Catalyst in each slot", "strong"))
    top += _TITLE - 2
    shapes += time.tail(top - 2, len(plant.slots) * _SLOT + 1)
    right = time.at(retires) if retires else time.right
    for slot in sorted(plant.slots, key=lambda slot: -slot.layer):
        shapes.append(element("g", "slot", *_slot_row(time, marks, slot, part, top, right)))
        top += _SLOT
    description = f"Reactor potential, slip, removal and layers of plant {plant.plant} over time"
    return picture(width, top + 20, description, [*shapes, *time.labels(top + 10)])


def _key(panel: Panel, top: float, width: float) -> tuple[list[Markup], float]:
    """The labels of a panel's limits, in lines under its title, and the top of the last line."""
    shapes, x = [], width
    for limit in sorted(panel.limits, key=lambda limit: -limit.last_level):
        needed = 26 + text_width(limit.label)
        if x + needed > width:
            x, top = LEFT, top + _LABEL + 1
        shapes.append(lines(limit.style, [(x, top + 9), (x + 22, top + 9)]))
        shapes.append(text(x + 26, top + 9, limit.label, f"{limit.style}-label"))
        x += needed + 12
    return shapes, top


def _panel(
    time: TimeAxis,
    panel: Panel,
    top: float,
    part: PlantPlan,
    current: PlantPlan | None,
    retires: str,
    *,
    is_labelled: bool,
) -> Iterator[Markup]:
    plans = {"current": current, "plan": part}
    series = {style: _points(time, p, panel.column) for style, p in plans.items() if p}
    figures = [figure for points in series.values() for _, figure in points]
    figures += [level for limit in panel.limits for stroke in limit.strokes for _, level in stroke]
    figures += [0.0] * (panel.from_zero or not figures)
    y = Scale.over(figures, top + panel.height, top, panel.steps)
    yield from time.tail(top, panel.height)
    yield from (time.band(outage, top, panel.height, "down") for outage in every_outage(part))
    yield time.grid(top, y.start)
    yield from y.as_y_axis(LEFT, time.right)
    yield from time.retired(retires, top, panel.height)
    free = 0.0
    for at, limit in enumerate(sorted(panel.limits, key=lambda limit: -limit.last_level)):
        room = (len(panel.limits) - 1 - at) * _LABEL  # for the labels below this one
        level = min(y(limit.last_level), y.start - room)
        yield lines(limit.style, *([(time(d), y(v)) for d, v in line] for line in limit.strokes))
        if is_labelled:
            yield text(time.right + 8, max(level, free), limit.label, f"{limit.style}-label")
        free = max(level, free) + _LABEL
    for style, points in series.items():
        yield lines(f"{style} {panel.column}", [(time(day), y(figure)) for day, figure in points])
    line = series["plan"] or [(0, y.ticks[0])]  # a plant that never runs has no trace
    yield from event_marks(time, part, panel.column, lambda day: y(_figure_on(line, day)))


def _event_row(time: TimeAxis, part: PlantPlan, title: str, y: float) -> list[Markup]:
    """A labelled row of events. It is empty if the plant has none for this row."""
    marks = [*event_marks(time, part, title, lambda _: y)]
    return marks and [
        text(LEFT - 8, y, title, "end"),
        lines("grid", [(LEFT, y), (time.right, y)]),
        *marks,
    ]


def _figure_on(points: Sequence[Point], day: float) -> float:
    """Interpolate the line on this day. At a jump, take the figure after it."""
    at = bisect_right(points, day, key=lambda point: point[0])
    (first, before), (last, after) = points[max(at - 1, 0)], points[min(at, len(points) - 1)]
    return before + (after - before) * (day - first) / (last - first or 1)


def _points(time: TimeAxis, part: PlantPlan, column: str) -> list[Point]:
    """One column of the trace as a line, level through an outage and jumping at its end."""
    stops = {time.day(outage.start_date) for outage in every_outage(part)}
    traced: Sequence[Point] = list(zip(part.trace.day, getattr(part.trace, column), strict=True))
    points = list(traced[:1])
    for (day, figure), following in pairwise(traced):
        points += [(following[0], figure), following] if day in stops else [following]
    return points


def _slot_row(
    time: TimeAxis, marks: Mapping[str, Mark], slot: Slot, part: PlantPlan, top: float, right: float
) -> Iterator[Markup]:
    """A row with a box for each layer that the slot holds in turn."""
    age = f"{slot.age_hours:,.0f} h old" if slot.HasField("age_hours") else f"from {slot.installed}"
    stays = [(time.left, slot.catalyst, age)] + [
        (time.at(purchase.date), purchase.work.catalyst, f"from {purchase.date}")
        for purchase in (*part.ledger.purchases, *part.tail.ledger.purchases)
        if purchase.work.layer == slot.layer
    ]
    yield text(LEFT - 8, top + 8, f"Layer {slot.layer}", "end")
    for (x, catalyst, since), (end, _, _) in pairwise([*stays, (right, "", "")]):
        width, labels, style = max(end - x - 2, 1), ["empty"], "hollow"
        if catalyst:
            code, style = marks[catalyst]
            labels = [f"{catalyst}, {since}", catalyst, code]
        yield box(x, top, width, _SLOT - 3, style, labels[0])
        if label := next((words for words in labels if text_width(words) + 6 <= width), None):
            yield text(x + 5, top + 8, label, "ink" if catalyst else "")
