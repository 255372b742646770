"""The bar chart of how much of each period's limits a plan uses."""

from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import box, lines, picture, text, text_width
from denox.report.view.periods import Use, period_limits, period_name, uses
from denox.v1.plan_pb2 import Plan

_LEFT, _RIGHT, _ROW = 170, 670, 21
_MOST_BARS = 48  # as many as fit on a printed page
_LONGEST_PCT = 200


class _LimitBar(NamedTuple):
    name: str
    use: Use
    current: Use | None


def limit_bars(plan: Plan, current: Plan | None) -> Markup | None:
    bars = [
        _LimitBar(period_name(period), use, uses(current.periods[at])[kind] if current else None)
        for at, period in enumerate(plan.periods)
        for kind, use in enumerate(uses(period))
        if use.limit is not None
    ]
    if not bars:
        return None
    tightest = sorted(range(len(bars)), key=lambda at: -bars[at].use.share)[:_MOST_BARS]
    which = f", the {_MOST_BARS} tightest of {len(bars):,}" * (len(bars) > _MOST_BARS)
    bars = [bars[at] for at in sorted(tightest)]
    figures = [_percent(use) for bar in bars for use in (bar.use, bar.current) if use]
    which += f"; bars stop at {_LONGEST_PCT}" * (_LONGEST_PCT in figures)
    x = Scale.over([0, 100, *figures], _LEFT, _RIGHT, 10)
    shapes, y = [], 0.0
    for kind in period_limits().values():
        if own := [bar for bar in bars if bar.use.kind is kind]:
            shapes.append(text(0, y + 12, kind.heading, "strong"))
            for bar in own:
                shapes += _bar(x, bar, y := y + _ROW)
            y += _ROW + 4
    axis = [*x.as_x_axis(_ROW - 4, y), text(_RIGHT, y + 32, f"% of the limit{which}", "end strong")]
    limit = lines("floor", [(x(100), _ROW - 4), (x(100), y)])
    description = "Each period against its limits; the table has the figures"
    return picture(y + 42, description, [*axis, *shapes, limit])


def _bar(x: Scale, bar: _LimitBar, y: float) -> Iterator[Markup]:
    name, use = bar.name, bar.use
    while text_width(name) > _LEFT - 8:
        name = name[:-2] + "\N{HORIZONTAL ELLIPSIS}"
    yield text(_LEFT - 8, y + 8, name, "end")
    style = f"use {use.state}".strip()
    yield box(_LEFT, y + 1, x(_percent(use)) - _LEFT, 11, style, f"{bar.name}: {use}")
    if bar.current:
        hint = f"{bar.name}, current plan: {bar.current}"
        yield box(_LEFT, y + 13, x(_percent(bar.current)) - _LEFT, 4, "hollow", hint)
    words = f"{use}, {use.state}" if use.state else str(use)
    yield text(_RIGHT + 12, y + 8, words, "strong" if use.state else "")


def _percent(use: Use) -> float:
    return min(100 * use.share, _LONGEST_PCT)
