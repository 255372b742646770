"""A plant's costs and emissions by calendar year, and its share of each period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from denox.model import costs
from denox.model.arrays import Flags, Floats
from denox.model.periods import LAYERS, WORK_USD
from denox.model.plant import Plant
from denox.model.units import AMMONIA_PER_NOX, LB_PER_TON
from denox.simulator.events.accounts import Accounts, money_factors, outage_usd
from denox.simulator.events.history import History
from denox.simulator.events.layers import Span, aged
from denox.simulator.results.money import fill_cash
from denox.v1.plan_pb2 import Emissions, Ledger, PlantPlan


def add_ledgers(scored: PlantPlan, history: History) -> None:
    """Add the ledger of the horizon, and that of any tail. The plant must have its orders."""
    books, settings = _Books(history), history.plant.settings
    books.fill(scored.ledger, 0, settings.horizon_days)
    scored.ledger.purchases.extend(scored.orders)
    if scored.HasField("tail"):
        books.fill(scored.tail.ledger, settings.horizon_days, settings.end_day)
        scored.tail.ledger.purchases.extend(scored.tail.orders)


class _Books:
    """One plant's spans, cut at each new year, so that each lies wholly in or out of every sum."""

    def __init__(self, history: History) -> None:
        self._plant = plant = history.plant
        start = plant.settings.horizon_start
        years = range(start.year, plant.settings.date_of(plant.settings.end_day).year + 2)
        self._new_years = {year: (date(year, 1, 1) - start).days for year in years}
        spans = [part for span in history.spans for part in _cut(span, [*self._new_years.values()])]
        accounts = Accounts([replace(history, spans=spans)])
        self._days, self._amounts = accounts.spans.first_day, _amounts(plant, accounts)
        self._in_season = np.array([span.segment.in_season for span in spans])
        (self._period_use,) = accounts.period_use()
        # The spans and then the outages. An outage that is under way on day 0 counts on that day.
        worked = history.worked_outages
        self._paid_days = np.r_[self._days, [max(0, each.outage.first_day) for each in worked]]
        usd = [np.outer(money_factors(plant, each), outage_usd(plant, each)) for each in worked]
        self._usd = np.array([*accounts.running_usd.swapaxes(0, 1), *usd])  # [.., 2, cost terms]

    def fill(self, ledger: Ledger, first: int, end: int) -> None:
        ledger.SetInParent()
        for (year, begins), (_, ends) in pairwise(self._new_years.items()):
            if max(first, begins) < min(end, ends):
                self._add_year(ledger, year, max(first, begins), min(end, ends))
        self._add_periods(ledger, first, end)

    def _add_year(self, ledger: Ledger, year: int, first: int, end: int) -> None:
        present, cash = self._usd[_within(self._paid_days, first, end)].sum(axis=0).tolist()
        terms = dict(zip(costs.COSTS, present, strict=True))
        row = ledger.years.add(
            year=year, cost_usd=sum(present), undiscounted_cost_usd=sum(cash), **terms
        )
        fill_cash(row.cash, cash)
        in_year = _within(self._days, first, end)
        self._add_up(row.emissions, in_year)
        for emissions, days in (row.in_season, self._in_season), (row.off_season, ~self._in_season):
            if (in_year & days).any():
                self._add_up(emissions, in_year & days)

    def _add_periods(self, ledger: Ledger, first: int, end: int) -> None:
        plant, date_of = self._plant, self._plant.settings.date_of
        for at, period in enumerate(plant.fleet_periods + plant.own_periods):
            # The period of another station has no days.
            if first <= period.first_day < min(end, period.end_day):
                share = ledger.periods.add(
                    period=period.name,
                    station=period.station,
                    own=at >= len(plant.fleet_periods),
                    start_date=date_of(period.first_day).isoformat(),
                    end_date=date_of(period.end_day).isoformat(),
                    work_usd=self._period_use[at, WORK_USD],
                    layers=round(self._period_use[at, LAYERS]),
                )
                self._add_up(share.emissions, _within(self._days, period.first_day, period.end_day))

    def _add_up(self, emissions: Emissions, spans: Flags) -> None:
        hours, ammonia, inlet, emitted, mmbtu = (spans @ self._amounts).tolist()
        emissions.operating_hours, emissions.ammonia_tons = hours, ammonia
        emissions.nox_inlet_tons, emissions.nox_emitted_tons = inlet, emitted
        if self._plant.mmbtu_per_h:
            emissions.heat_input_mmbtu = mmbtu
        if mmbtu:
            emissions.nox_lb_per_mmbtu = emitted * LB_PER_TON / mmbtu


def _amounts(plant: Plant, accounts: Accounts) -> Floats:
    """For each span: its hours, its tons of ammonia, of inlet and of emitted NOx, and its MMBtu."""
    of = accounts.quantities
    ammonia = of.removed_tons * AMMONIA_PER_NOX + of.slip_tons
    mmbtu = of.hours * accounts.spans.heat * plant.mmbtu_per_h
    inlet = of.removed_tons + of.emitted_tons
    return np.column_stack([of.hours, ammonia, inlet, of.emitted_tons, mmbtu])


def _within(days: Floats, first: int, end: int) -> Flags:
    return (first <= days) & (days < end)


def _cut(span: Span, days: Sequence[int]) -> Iterator[Span]:
    """Split the span at those of the days that fall within it."""
    begins, ends = span.days[0], span.days[-1]
    for first, end in pairwise([begins, *(day for day in days if begins < day < ends), ends]):
        rps = aged(span.rps, span.rates, (first - begins) * span.segment.hours_per_day)
        yield replace(span, rps=rps, days=[first, *(d for d in span.days if first < d < end), end])
