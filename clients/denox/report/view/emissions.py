"""What each plant emits by year and season, and its part of the limits that plants share."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from denox.report.view.blocks import Row, Table
from denox.report.view.periods import Use, holder, uses
from denox.report.view.words import number
from denox.v1.plan_pb2 import PeriodPlan, PeriodShare, Plan

_MOST_YEARS, _MOST_PERIODS = 10, 5  # columns in one table
_YEAR = re.compile(r" (\d{4})$")
_PARTS = {"emissions": "by year", "in_season": "in the season", "off_season": "outside the season"}

_Key = tuple[str, str, str]  # a period's name, station and first day


def tons_tables(plan: Plan, years: Sequence[int]) -> Iterator[Table]:
    """Of the horizon. The last row of each is its total."""
    ledgers = {part.plant: {each.year: each for each in part.ledger.years} for part in plan.plants}
    has_season = any(e.HasField("in_season") for own in ledgers.values() for e in own.values())
    for field, words in list(_PARTS.items())[: None if has_season else 1]:
        tons = {
            plant: [getattr(own[y], field).nox_emitted_tons if y in own else 0.0 for y in years]
            for plant, own in ledgers.items()
        }
        totals = [math.fsum(column) for column in zip(*tons.values(), strict=True)]
        rows = [(name, *map(number, each)) for name, each in tons.items() if any(each)]
        rows += [("Total", *map(number, totals))] * bool(rows)
        yield from _in_parts(f"Tons emitted {words}", [*map(str, years)], rows, _MOST_YEARS)


def share_tables(plan: Plan) -> Iterator[Table]:
    """One for each limit of the fleet or a station, with a column for each time that it holds."""
    shares: dict[_Key, dict[str, PeriodShare]] = defaultdict(dict)
    for part in plan.plants:
        for share in (*part.ledger.periods, *part.tail.ledger.periods):
            if not share.own:
                shares[_key(share)][part.plant] = share
    limits: dict[str, list[tuple[PeriodPlan, Use]]] = defaultdict(list)
    for period in plan.periods:
        for use in uses(period):
            if None not in use and not period.plant and shares[_key(period)]:
                name = f"{_YEAR.sub('', period.period)}, for {holder(period) or 'the fleet'}"
                limits[f"{use.kind.heading}: {name}"].append((period, use))
    for title, times in limits.items():
        columns = [_column(use, shares[_key(period)]) for period, use in times]
        plants = [part.plant for part in plan.plants if any(part.plant in c for c in columns)]
        used, limit = zip(*(use.figures for _, use in times), strict=True)
        rows = [(plant, *(column.get(plant, "") for column in columns)) for plant in plants]
        rows = [("The limit", *limit), *rows, ("Together", *used)]
        yield from _in_parts(title, [_head(period) for period, _ in times], rows, _MOST_PERIODS)


def _key(period: PeriodPlan | PeriodShare) -> _Key:
    return period.period, period.station, period.start_date


def _head(period: PeriodPlan) -> str:
    year = _YEAR.search(period.period)
    return (year[1] if year else f"From {period.start_date}") + " (tail)" * period.in_tail


def _column(use: Use, shares: dict[str, PeriodShare]) -> dict[str, str]:
    """Each plant's figure, with its share of the limit unless that is a rate."""
    cells = {}
    for plant, share in shares.items():
        if use.is_rate:
            is_known = share.emissions.HasField("nox_lb_per_mmbtu")
            cells[plant] = str(Use(use.kind, share.emissions.nox_lb_per_mmbtu, None)) * is_known
            continue
        figure = use.kind.figure
        used = getattr(share if hasattr(share, figure) else share.emissions, figure)
        part = f" ({100 * used / use.limit:.1f} %)" if use.limit and used else ""
        cells[plant] = f"{Use(use.kind, used, None)}{part}"
    return cells


def _in_parts(title: str, heads: Row, rows: Sequence[Row], most: int) -> Iterator[Table]:
    """As few tables as have at most so many columns of figures each."""
    size = math.ceil(len(heads) / math.ceil(len(heads) / most))
    for first in range(0, len(heads), size):
        own = heads[first : first + size]
        cells = [(row[0], *row[1 + first : 1 + first + size]) for row in rows]
        continued = ", continued" * bool(first)
        yield Table(title + continued, ("Plant", *own), cells, "<" + ">" * len(own))
