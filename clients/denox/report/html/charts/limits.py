"""The bars of how much of each period's limits a plan uses.

Only the bar itself is drawn. Its label is text of the page, which wraps and so is never cut.
"""

from itertools import zip_longest
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.charts.shapes import tooltip
from denox.report.html.elements import element
from denox.report.view.periods import Use, by_holder, holder, period_limits, period_name, uses
from denox.v1.plan_pb2 import PeriodPlan, Plan

_MOST_BARS = 48  # as many as fit on a printed page
_LONGEST_PCT = 200


class LimitBar(NamedTuple):
    name: str
    use: Use
    current: Use | None


class LimitBars(NamedTuple):
    by_kind: dict[str, list[tuple[LimitBar, Markup]]]  # by the heading of the kind of limit
    note: str


def limit_bars(plan: Plan, current: Plan | None) -> LimitBars | None:
    # A current plan with no continuation lacks the periods of the tail, and days of some others.
    before = {_key(period): uses(period) for period in current.periods} if current else {}
    bars = [
        LimitBar(", ".join(filter(None, [period_name(period), holder(period)])), use, was)
        for group in by_holder(plan.periods).values()
        for period in group
        for use, was in zip_longest(uses(period), before.get(_key(period), ()))
        if use.limit is not None
    ]
    if not bars:
        return None
    tightest = sorted(range(len(bars)), key=lambda at: -bars[at].use.share)[:_MOST_BARS]
    note = f" These are the {_MOST_BARS} tightest of {len(bars):,}." * (len(bars) > _MOST_BARS)
    bars = [bars[at] for at in sorted(tightest)]
    longest = max(100, *(_percent(use) for bar in bars for use in (bar.use, bar.current) if use))
    note += " Bars stop at twice the limit." * (longest == _LONGEST_PCT)
    by_kind = {
        kind.heading: [(bar, _drawn(bar, 1.02 * longest)) for bar in bars if bar.use.kind is kind]
        for kind in period_limits().values()
    }
    return LimitBars({heading: own for heading, own in by_kind.items() if own}, note)


def _key(period: PeriodPlan) -> tuple[object, ...]:
    limits = (use.limit for use in uses(period))
    return holder(period), period.period, period.start_date, period.end_date, *limits


def _drawn(bar: LimitBar, full_pct: float) -> Markup:
    def across(pct: float) -> str:
        return f"{100 * pct / full_pct:.1f}%"

    def rect(use: Use, style: str, name: str, y: int, height: int) -> Markup:
        hint = tooltip(f"{name}: {use}")
        return element("rect", style, *hint, y=y, width=across(_percent(use)), height=height)

    shapes = [rect(bar.use, f"use {bar.use.state}".strip(), bar.name, 2, 11)]
    if bar.current:
        shapes.append(rect(bar.current, "hollow", f"{bar.name}, current plan", 14, 4))
    shapes.append(element("line", "minimum", x1=across(100), x2=across(100), y2=21))
    return element("svg", "chart", *shapes, height=21, aria_hidden="true")


def _percent(use: Use) -> float:
    return min(100 * use.share, _LONGEST_PCT)
