"""What a plan uses in each period, against the period's limits."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from denox.report.view.levels import TOLERANCE
from denox.report.view.words import counted, decimals_apart, dollars, number
from denox.v1.plan_pb2 import Limit, PeriodPlan

if TYPE_CHECKING:
    from denox.model.limits.period import PeriodLimit

_REACHED = 0.99  # work comes in whole layers, so a limit is seldom met exactly
_MOST_LISTED = 40
_RATE = "lb/MMBtu"


@cache
def period_limits() -> dict[int, "PeriodLimit"]:
    """The model's table of a period's limits, by their values in the enum Limit."""
    from denox.model.limits import PERIOD_LIMITS  # loads numpy, which most reports do not need

    return {Limit.Value(limit.id): limit for limit in PERIOD_LIMITS}


class Use(NamedTuple):
    """How much of one limit a plan uses in one period."""

    kind: "PeriodLimit"
    used: float | None  # a rate is known only where it is limited
    limit: float | None

    @property
    def share(self) -> float:
        if self.limit:
            return (self.used or 0.0) / self.limit
        return 0.0 if self.limit is None else math.inf if self.used else 1.0

    @property
    def is_rate(self) -> bool:
        return _unit(self.kind) == _RATE

    @property
    def state(self) -> str:
        return "exceeded" if self.share > 1 + TOLERANCE else "reached" * (self.share >= _REACHED)

    @property
    def figures(self) -> list[str]:
        """The use and the limit, if each is known. They have no unit, which the heading has."""
        unit, pair = _unit(self.kind), (self.used or 0.0, self.limit or 0.0)
        usual = self.kind.decimals * self.is_rate
        decimals = decimals_apart(*pair, usual, is_broken=self.state == "exceeded")
        figures = (number(each, decimals) for each in self[1:] if each is not None)
        return ["$" * (unit == "usd") + figure for figure in figures]

    def __str__(self) -> str:
        return " of ".join(self.figures)

    @property
    def with_unit(self) -> str:
        unit = _unit(self.kind)
        return f"{self} {'of work' if unit == 'usd' else unit}"


def _unit(kind: "PeriodLimit") -> str:
    """The unit that ends the name of the limit's field."""
    return _RATE if kind.figure.endswith("_lb_per_mmbtu") else kind.figure.rpartition("_")[2]


def with_unit(kind: "PeriodLimit", figure: float) -> str:
    unit = _unit(kind)
    if unit == "usd":
        return dollars(figure)
    if kind.decimals:
        return f"{number(figure, kind.decimals)} {unit}"
    return counted(round(figure), unit.removesuffix("s"))


def uses(period: PeriodPlan) -> list[Use]:
    given = {field.name: value for field, value in period.ListFields()}
    return [
        Use(
            kind, given.get(kind.figure, None if _unit(kind) == _RATE else 0), given.get(kind.field)
        )
        for kind in period_limits().values()
    ]


def period_heads() -> list[str]:
    """The heads of the columns that `period_cells` fills."""
    return ["Period", "Days", *(kind.heading for kind in period_limits().values()), "Limits"]


def period_cells(period: PeriodPlan) -> list[str | Use]:
    return [period_name(period), period_days(period), *uses(period), limit_words(period)]


def period_days(period: PeriodPlan) -> str:
    return f"{period.start_date} to {period.end_date}"


def holder(period: PeriodPlan) -> str:
    """The plant or the station that the period holds for. It is empty for the whole fleet."""
    return (
        f"plant {period.plant}" if period.plant else period.station and f"station {period.station}"
    )


def by_holder(periods: Iterable[PeriodPlan]) -> dict[str, list[PeriodPlan]]:
    """The fleet's periods first, and then those of each station or plant."""
    groups: dict[str, list[PeriodPlan]] = {"": []}
    for period in periods:
        groups.setdefault(holder(period), []).append(period)
    return groups


def period_name(period: PeriodPlan) -> str:
    return period.period + " (tail)" * period.in_tail


def limit_words(period: PeriodPlan) -> str:
    return ", ".join(
        f"{'rate' if use.is_rate else use.kind.label} {use.state}"
        for use in uses(period)
        if use.state
    )


def listed(periods: Sequence[PeriodPlan]) -> tuple[list[PeriodPlan], str]:
    """The periods that get a row, and a sentence on those that do not.

    A generation plan may have thousands of periods. Of a long list, only those with a limit show.
    """
    if len(periods) <= _MOST_LISTED:
        return list(periods), ""
    limited = [p for p in periods if any(use.limit is not None for use in uses(p))]
    rest = len(periods) - len(limited)
    return limited, f"Not shown: {counted(rest, 'period')} with no limit. See --json." * (rest > 0)
