"""The scatter chart of plans: cost against NOx removed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from markupsafe import Markup

from denox.report.html.charts.axes import Scale
from denox.report.html.charts.labels import Area, placed_labels
from denox.report.html.charts.shapes import WIDE, Point, lines, picture, text, tooltip
from denox.report.html.elements import element
from denox.report.view.words import dollars
from denox.v1.plan_pb2 import Plan

_TOP, _BOTTOM = 40, 350


def scatter(
    plans: Mapping[str, Plan], chosen: str, current: Plan, width: int, *, linked: bool
) -> Markup:
    """`plans` are by title. The one titled `chosen` gets a ring, and `linked` joins them all."""
    everything = [*plans.values(), current]
    y = Scale.over(_padded([plan.nox_removed_tons for plan in everything]), _BOTTOM, _TOP, 7)
    left, costs = y.label_width() + 10, _padded([plan.cost_usd for plan in everything])
    x = Scale.over(costs, left, width, 10 if width == WIDE else 6)
    unit, unit_name = x.money_unit
    x = replace(x, end=width - x.label_width(unit) / 2 - 2)
    cost = "Cost in the horizon" if current.HasField("tail") else "Cost"

    def place(plan: Plan) -> Point:
        return x(plan.cost_usd), y(plan.nox_removed_tons)

    shapes = [
        text(left, 9, "NOx removed, tons", "strong"),
        text(x.end, _BOTTOM + 36, f"{cost}, {unit_name}", "end strong"),
        *x.as_x_axis(_TOP, _BOTTOM, unit),
        *y.as_y_axis(left, x.end),
    ]
    if linked:
        shapes.append(lines("link", sorted(map(place, plans.values()))))
    across, up = place(current)
    diamond = f"M{across:.1f},{up - 9:.1f}l9,9 -9,9 -9,-9z"
    marks = [element("path", "here", *_hint("Current plan", current), d=diamond)]
    titles = {place(current): ["Current plan"]}
    first, *_, last = [*plans] * 2
    for title in sorted(plans, key=lambda title: (title != chosen, title not in (first, last))):
        across, up = place(plans[title])
        if title == chosen:
            marks.append(element("circle", "ring", cx=across, cy=up, r=9))
        marks.append(element("circle", "dot", *_hint(title, plans[title]), cx=across, cy=up, r=4.5))
        titles.setdefault((across, up), []).append(title.removeprefix("Point "))
    labels = {point: _label(names) for point, names in titles.items()}
    shapes += placed_labels(labels, Area(left + 4, _TOP - 20, width, _BOTTOM))
    description = "Cost against NOx removed; the table has the figures"
    return picture(width, _BOTTOM + 46, description, [*shapes, *marks])


def _padded(figures: Sequence[float]) -> Point:
    margin = 0.04 * (max(figures) - min(figures))
    return max(0.0, min(figures) - margin), max(figures) + margin


def _hint(label: str, plan: Plan) -> list[Markup]:
    return tooltip(f"{label}: {dollars(plan.cost_usd)} for {plan.nox_removed_tons:,.0f} tons")


def _label(names: Sequence[str]) -> list[str]:
    """Budgets that buy the same plan have consecutive numbers, which are given as a range."""
    numbers = sorted((name for name in names if name.isdecimal()), key=int)
    span = "\N{EN DASH}".join(dict.fromkeys(numbers[:1] + numbers[-1:]))
    return [name for name in names if not name.isdecimal()] + [span] * bool(span)
