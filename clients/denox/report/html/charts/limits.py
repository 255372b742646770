"""The bar chart of how much of each period's limits a plan uses."""

from collections.abc import Iterator
from itertools import groupby, zip_longest
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.charts.axes import Scale
from denox.report.html.charts.shapes import WIDTH, box, lines, picture, text, text_width
from denox.report.view.periods import Use, by_holder, holder, period_limits, period_name, uses
from denox.v1.plan_pb2 import PeriodPlan, Plan

_LEFT, _RIGHT, _ROW = 200, 670, 21
_MOST_BARS = 48  # as many as fit on a printed page
_LONGEST_PCT = 200


class _LimitBar(NamedTuple):
    holder: str
    name: str
    use: Use
    current: Use | None


def limit_bars(plan: Plan, current: Plan | None) -> Markup | None:
    # A current plan with no continuation lacks the periods of the tail, and days of some others.
    before = {_key(period): uses(period) for period in current.periods} if current else {}
    bars = [
        _LimitBar(holder(period), period_name(period), use, was)
        for group in by_holder(plan.periods).values()
        for period in group
        for use, was in zip_longest(uses(period), before.get(_key(period), ()))
        if use.limit is not None
    ]
    if not bars:
        return None
    tightest = sorted(range(len(bars)), key=lambda at: -bars[at].use.share)[:_MOST_BARS]
    which = f", the {_MOST_BARS} tightest of {len(bars):,}" * (len(bars) > _MOST_BARS)
    bars = [bars[at] for at in sorted(tightest)]
    figures = [_percent(use) for bar in bars for use in (bar.use, bar.current) if use]
    which += f"; bars stop at {_LONGEST_PCT}" * (_LONGEST_PCT in figures)
    x = Scale.over([0, 100, *figures], _LEFT, _RIGHT, 8)
    shapes, y = [], 0.0
    for kind in period_limits().values():
        of_kind = [bar for bar in bars if bar.use.kind is kind]
        for name, own in groupby(of_kind, lambda bar: bar.holder):
            heading = f"{kind.heading}, at {name}" if name else kind.heading
            shapes.append(text(0, y + 12, _shortened(heading, WIDTH), "strong halo"))
            for bar in own:
                shapes += _bar(x, bar, y := y + _ROW)
            y += _ROW + 4
    axis = [*x.as_x_axis(_ROW - 4, y), text(_RIGHT, y + 32, f"% of the limit{which}", "end strong")]
    limit = lines("floor", [(x(100), _ROW - 4), (x(100), y)])
    description = "Each period against its limits; the table has the figures"
    return picture(y + 42, description, [*axis, *shapes, limit])


def _key(period: PeriodPlan) -> tuple[object, ...]:
    limits = (use.limit for use in uses(period))
    return holder(period), period.period, period.start_date, period.end_date, *limits


def _bar(x: Scale, bar: _LimitBar, y: float) -> Iterator[Markup]:
    use = bar.use
    yield text(_LEFT - 8, y + 8, _shortened(bar.name, _LEFT - 8), "end")
    style = f"use {use.state}".strip()
    yield box(_LEFT, y + 1, x(_percent(use)) - _LEFT, 11, style, f"{bar.name}: {use}")
    if bar.current:
        hint = f"{bar.name}, current plan: {bar.current}"
        yield box(_LEFT, y + 13, x(_percent(bar.current)) - _LEFT, 4, "hollow", hint)
    words = f"{use}, {use.state}" if use.state else str(use)
    yield text(_RIGHT + 12, y + 8, words, "strong" if use.state else "")


def _shortened(words: str, width: float) -> str:
    while text_width(words) > width:
        words = words[:-2] + "\N{HORIZONTAL ELLIPSIS}"
    return words


def _percent(use: Use) -> float:
    return min(100 * use.share, _LONGEST_PCT)
