"""A plant's costs by calendar year, and by piece of work."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from denox.api.convert.plants import work_message
from denox.model import costs
from denox.model.plant import Plant
from denox.simulator.events.accounts import Accounts, outage_usd
from denox.simulator.events.history import History, WorkedOutage
from denox.simulator.events.layers import Span, aged
from denox.v1.plan_pb2 import Ledger, Purchase


def ledger_of(history: History, *, in_tail: bool = False) -> Ledger:
    """The ledger of the horizon, or that of the tail."""
    plant, settings = history.plant, history.plant.settings
    first, end = (
        (settings.horizon_days, settings.end_day) if in_tail else (0, settings.horizon_days)
    )
    years = range(_year(plant, first), _year(plant, end - 1) + 1) if first < end else range(0)
    new_years = [(date(year, 1, 1) - settings.horizon_start).days for year in years]
    whole = (span for span in history.spans if span.segment.in_tail == in_tail)
    spans = [part for span in whole for part in _cut(span, new_years)]
    # In present value, and as paid: [2, years, cost terms].
    spend = np.zeros((2, len(years), len(costs.COSTS)))
    if spans:
        accounts = Accounts([replace(history, spans=spans)])
        year_of = [_year(plant, span.days[0]) - years[0] for span in spans]
        for sums, discounted in zip(spend, (True, False), strict=True):
            np.add.at(sums, year_of, accounts.running_usd(discounted=discounted))
    ledger = Ledger()
    for worked in (each for each in history.worked_outages if each.segment.in_tail == in_tail):
        day = worked.outage.first_day
        usd = np.outer([costs.discount(plant, day), 1], outage_usd(plant, worked))
        spend[:, _year(plant, day) - years[0]] += usd
        ledger.purchases.extend(_purchases(plant, worked))
    for year, usd, paid_usd in zip(years, *spend.tolist(), strict=True):
        terms = dict(zip(costs.COSTS, usd, strict=True))
        ledger.years.add(year=year, cost_usd=sum(usd), undiscounted_cost_usd=sum(paid_usd), **terms)
    return ledger


def _cut(span: Span, days: Sequence[int]) -> Iterator[Span]:
    """Split the span at those of the days that fall within it."""
    begins, ends = span.days[0], span.days[-1]
    for first, end in pairwise([begins, *(day for day in days if begins < day < ends), ends]):
        rps = aged(span.rps, span.rates, (first - begins) * span.segment.hours_per_day)
        yield replace(span, rps=rps, days=[first, *(d for d in span.days if first < d < end), end])


def _purchases(plant: Plant, worked: WorkedOutage) -> Iterator[Purchase]:
    day, date_of = worked.outage.first_day, plant.settings.date_of
    for work, usd in zip(worked.outage.work, worked.work_usd, strict=True):
        yield Purchase(
            date=date_of(day).isoformat(),
            order_date=date_of(day - plant.catalysts.lead_days[work.catalyst]).isoformat(),
            year=_year(plant, day),
            work=work_message(plant, work),
            volume_m3=plant.slots.volume_rows[work.slot][1 + work.catalyst],
            work_usd=sum(usd) * costs.discount(plant, day),
        )


def _year(plant: Plant, day: float) -> int:
    """An outage that is under way on day 0 counts in the horizon's first year."""
    return plant.settings.date_of(max(day, 0)).year
