"""The scatter chart of plans: cost against NOx removed."""

from collections.abc import Iterator, Mapping, Sequence

from markupsafe import Markup

from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import WIDTH, Point, lines, picture, text, text_width, tooltip
from denox.report.html.markup import element
from denox.report.view.words import dollars
from denox.v1.plan_pb2 import Plan

_LEFT, _RIGHT, _TOP, _BOTTOM = 78, WIDTH - 24, 36, 350
_Box = tuple[float, float, float]  # left, right and middle of a line of text


def scatter(plans: Mapping[str, Plan], chosen: str, current: Plan, *, linked: bool) -> Markup:
    """`plans` are by title. The one titled `chosen` gets a ring, and `linked` joins them all."""
    everything = [*plans.values(), current]
    x = Scale.over(_padded([plan.cost_usd for plan in everything]), _LEFT, _RIGHT, 10)
    y = Scale.over(_padded([plan.nox_removed_tons for plan in everything]), _BOTTOM, _TOP, 7)
    unit, unit_name = x.money_unit
    cost = "Cost in the horizon" if current.HasField("tail") else "Cost"

    def place(plan: Plan) -> Point:
        return x(plan.cost_usd), y(plan.nox_removed_tons)

    shapes = [
        text(_LEFT, 9, "NOx removed, tons", "strong"),
        text(_RIGHT, _BOTTOM + 36, f"{cost}, {unit_name}", "end strong"),
        *x.as_x_axis(_TOP, _BOTTOM, unit),
        *y.as_y_axis(_LEFT, _RIGHT),
    ]
    if linked:
        shapes.append(lines("link", sorted(map(place, plans.values()))))
    across, up = place(current)
    diamond = f"M{across:.1f},{up - 9:.1f}l9,9 -9,9 -9,-9z"
    shapes.append(element("path", "here", *_hint("Current plan", current), d=diamond))
    labels = {place(current): ["Current plan"]}
    for label in sorted(plans, key=lambda label: label != chosen):
        across, up = place(plans[label])
        if label == chosen:
            shapes.append(element("circle", "ring", cx=across, cy=up, r=9))
        shapes.append(
            element("circle", "dot", *_hint(label, plans[label]), cx=across, cy=up, r=4.5)
        )
        labels.setdefault((across, up), []).append(label.removeprefix("Point "))
    description = "Cost against NOx removed; the table has the figures"
    return picture(_BOTTOM + 46, description, [*shapes, *_labels(labels)])


def _padded(figures: Sequence[float]) -> Point:
    margin = 0.04 * (max(figures) - min(figures))
    return max(0.0, min(figures) - margin), max(figures) + margin


def _hint(label: str, plan: Plan) -> list[Markup]:
    return tooltip(f"{label}: {dollars(plan.cost_usd)} for {plan.nox_removed_tons:,.0f} tons")


def _labels(labels: Mapping[Point, list[str]]) -> Iterator[Markup]:
    """Put each label in the first free place around its point. With none free, leave it out."""
    taken: list[_Box] = [(x - 5, x + 5, y) for x, y in labels]
    for (x, y), names in labels.items():
        words, numbered = ", ".join(names), all(name.isdecimal() for name in names)
        if numbered and len(names) > 2:  # budgets that buy the same plan have consecutive numbers
            words = f"{min(names, key=int)}\N{EN DASH}{max(names, key=int)}"
        width = text_width(words)
        places = [(x - width / 2, y - 19), (x - width / 2, y + 19)]
        if not numbered:
            places += [(x + 14, y), (x - width - 14, y)]
            places += [(left, y + drop) for drop in (-19, 19, 34) for left in (x, x - width)]
        for left, middle in places:
            right = left + width
            clear = all(right < a or b < left or abs(middle - m) > 13 for a, b, m in taken)
            if clear and left >= _LEFT and right <= WIDTH:
                taken.append((left, right, middle))
                yield text(left + width / 2, middle, words, "middle strong halo")
                break
