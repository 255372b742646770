"""A plan's periods against their limits, for the text and for the page."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from denox.report.text.layout import columns, counted, dollars
from denox.report.view.levels import TOLERANCE
from denox.v1.plan_pb2 import PeriodPlan, Plan

_REACHED = 0.99  # work comes in whole layers, so a limit is seldom met exactly
_MOST_LISTED = 40


class LimitKind(NamedTuple):
    field: str  # of PeriodPlan
    title: str
    limit_name: str
    figure: Callable[[float], str]


KINDS = {  # by the field of the limit
    "max_nox_tons": LimitKind("nox_emitted_tons", "NOx emitted, tons", "cap", "{:,.0f}".format),
    "max_work_usd": LimitKind("work_usd", "Work, not discounted", "budget", dollars),
    "max_layers": LimitKind("layers", "Layers", "layer limit", "{:,.0f}".format),
}


class Use(NamedTuple):
    """How much of one limit a plan takes."""

    kind: LimitKind
    used: float
    limit: float | None

    @property
    def share(self) -> float:
        if self.limit:
            return self.used / self.limit
        return 0.0 if self.limit is None else math.inf if self.used else 1.0

    @property
    def state(self) -> str:
        return "broken" if self.share > 1 + TOLERANCE else "reached" * (self.share >= _REACHED)

    def __str__(self) -> str:
        limit = "" if self.limit is None else f" of {self.kind.figure(self.limit)}"
        return self.kind.figure(self.used) + limit


def uses(period: PeriodPlan) -> list[Use]:
    given = {field.name: value for field, value in period.ListFields()}
    return [Use(kind, getattr(period, kind.field), given.get(name)) for name, kind in KINDS.items()]


def period_name(period: PeriodPlan) -> str:
    return f"{period.period}, plant {period.plant}" if period.plant else period.period


def limit_words(period: PeriodPlan) -> str:
    return ", ".join(f"{use.kind.limit_name} {use.state}" for use in uses(period) if use.state)


def listed(periods: Sequence[PeriodPlan]) -> tuple[list[PeriodPlan], str]:
    """Those worth a row, and words for the rest: a generation plan may have thousands."""
    if len(periods) <= _MOST_LISTED:
        return list(periods), ""
    limited = [p for p in periods if any(use.limit is not None for use in uses(p))]
    rest = len(periods) - len(limited)
    return limited, f"Not shown: {counted(rest, 'period')} with no limit. See --json." * (rest > 0)


def periods_section(plan: Plan) -> list[str]:
    if not plan.periods:
        return []
    periods, rest = listed(plan.periods)
    header = ("Period", "Days", *(kind.title for kind in KINDS.values()), "Limits")
    rows = [
        (period_name(p), f"{p.start_date} to {p.end_date}", *map(str, uses(p)), limit_words(p))
        for p in periods
    ]
    table = columns([header, *rows], "<<>>><", sparse=True) if rows else []
    return ["Periods", *table, *([f"  {rest}"] if rest else [])]
