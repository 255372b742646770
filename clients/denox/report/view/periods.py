"""What a plan uses in each period, against the period's limits."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from denox.report.view.levels import TOLERANCE
from denox.report.view.words import counted, dollars, number
from denox.v1.plan_pb2 import Limit, PeriodPlan

if TYPE_CHECKING:
    from denox.model.limits.period import PeriodLimit

_REACHED = 0.99  # work comes in whole layers, so a limit is seldom met exactly
_MOST_LISTED = 40


@cache
def period_limits() -> dict[int, "PeriodLimit"]:
    """The model's table of a period's limits, by their values in the enum Limit."""
    from denox.model.limits import PERIOD_LIMITS  # loads numpy, which most reports do not need

    return {Limit.Value(limit.id): limit for limit in PERIOD_LIMITS}


class Use(NamedTuple):
    """How much of one limit a plan uses in one period."""

    kind: "PeriodLimit"
    used: float
    limit: float | None

    @property
    def share(self) -> float:
        if self.limit:
            return self.used / self.limit
        return 0.0 if self.limit is None else math.inf if self.used else 1.0

    @property
    def state(self) -> str:
        return "exceeded" if self.share > 1 + TOLERANCE else "reached" * (self.share >= _REACHED)

    def __str__(self) -> str:
        form = dollars if self.kind.figure.endswith("_usd") else number  # the heading has the unit
        return " of ".join(form(figure) for figure in (self.used, self.limit) if figure is not None)


def with_unit(kind: "PeriodLimit", figure: float) -> str:
    """A figure of this limit, in the unit that ends the name of its field."""
    unit = kind.figure.rpartition("_")[2]
    if unit == "usd":
        return dollars(figure)
    if kind.decimals:
        return f"{number(figure, kind.decimals)} {unit}"
    return counted(round(figure), unit.removesuffix("s"))


def uses(period: PeriodPlan) -> list[Use]:
    given = {field.name: value for field, value in period.ListFields()}
    kinds = period_limits().values()
    return [Use(kind, getattr(period, kind.figure), given.get(kind.field)) for kind in kinds]


def period_heads() -> list[str]:
    """The heads of the columns that `period_cells` fills."""
    return ["Period", "Days", *(kind.heading for kind in period_limits().values()), "Limits"]


def period_cells(period: PeriodPlan) -> list[str | Use]:
    days = f"{period.start_date} to {period.end_date}"
    return [period_name(period), days, *uses(period), limit_words(period)]


def period_name(period: PeriodPlan) -> str:
    return f"{period.period}, plant {period.plant}" if period.plant else period.period


def limit_words(period: PeriodPlan) -> str:
    return ", ".join(f"{use.kind.label} {use.state}" for use in uses(period) if use.state)


def listed(periods: Sequence[PeriodPlan]) -> tuple[list[PeriodPlan], str]:
    """The periods that get a row, and a sentence on those that do not.

    A generation plan may have thousands of periods. Of a long list, only those with a limit show.
    """
    if len(periods) <= _MOST_LISTED:
        return list(periods), ""
    limited = [p for p in periods if any(use.limit is not None for use in uses(p))]
    rest = len(periods) - len(limited)
    return limited, f"Not shown: {counted(rest, 'period')} with no limit. See --json." * (rest > 0)
