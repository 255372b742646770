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
from denox.simulator.events.history import History, Span, aged
from denox.v1.plan_pb2 import Ledger, Purchase


def ledger_of(history: History) -> Ledger:
    plant, settings = history.plant, history.plant.settings
    years = range(_year(plant, 0), _year(plant, settings.horizon_days - 1) + 1)
    new_years = [(date(year, 1, 1) - settings.horizon_start).days for year in years]
    spans = [part for span in history.spans for part in _cut(span, new_years)]
    accounts = Accounts([replace(history, spans=spans)])
    # In present value, and as paid: [2, years, cost terms].
    spend = np.zeros((2, len(years), len(costs.COSTS)))
    year_of = [_year(plant, span.days[0]) - years[0] for span in spans]
    for sums, discounted in zip(spend, (True, False), strict=True):
        np.add.at(sums, year_of, accounts.running_usd(discounted=discounted))
    for worked in history.worked_outages:
        day = worked.outage.first_day
        usd = np.outer([costs.discount(plant, day), 1], outage_usd(plant, worked))
        spend[:, _year(plant, day) - years[0]] += usd
    ledger = Ledger(purchases=_purchases(history))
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


def _purchases(history: History) -> Iterator[Purchase]:
    plant, date_of = history.plant, history.plant.settings.date_of
    for outage in history.outages:
        day = outage.first_day
        for work in outage.work:
            yield Purchase(
                date=date_of(day).isoformat(),
                order_date=date_of(day - plant.catalysts.lead_days[work.catalyst]).isoformat(),
                year=_year(plant, day),
                work=work_message(plant, work),
                volume_m3=plant.slots.volume_m3[work.slot],
                work_usd=sum(costs.work_usd_by_term(plant, work)) * costs.discount(plant, day),
            )


def _year(plant: Plant, day: float) -> int:
    """An outage that is under way on day 0 counts in the horizon's first year."""
    return plant.settings.date_of(max(day, 0)).year
