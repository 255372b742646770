"""Warn of periods that are valid, but probably do not say what was meant."""

from collections.abc import Sequence
from datetime import date, timedelta

from denox.api.fields.field import rounded
from denox.api.fields.tables import PERIODS
from denox.files.dates import days_between, tail_end
from denox.files.errors import quoted
from denox.files.lint.nox import floor_out_of_reach, inlet_lb_per_h, inlet_lb_per_mmbtu, lowest_rate
from denox.files.lint.typical_ranges import Warnings, atypical
from denox.v1.fleet_pb2 import Fleet, Period, Plant, Settings

_LAST_DAYS = ("09-30", "12-31")  # the last days of the ozone season and of the year
_COVERED_BY_LIMITS_FROM = {
    *("period", "start_date", "end_date", "repeat", "station"),
    *("max_nox_tons", "max_work_usd", "max_layers", "max_avg_nox_lb_per_mmbtu"),
}
_LASTING = ("wear_pct", "min_removal_pct", "max_nox_lb_per_mmbtu")  # these seldom have an end


def period_warnings(
    path: str, periods: Sequence[Period], plants: Sequence[Plant], fleet: Fleet
) -> Warnings:
    """Yield the warnings on the periods of a fleet or a plant. They apply to `plants`."""
    if not periods:
        return
    settings, starts = fleet.settings, {period.start_date for period in periods}
    edges = {settings.horizon_end, tail_end(settings), *starts}
    members = {
        station: [plant for plant in plants if station in ("", plant.station)]
        for station in {period.station for period in periods}
    }
    tons_a_day = {s: sum(map(inlet_lb_per_h, members[s])) * 24 / 2000 for s in members}
    for at, period in enumerate(periods):
        here = f"{path}.periods[{at}]"
        unusual = dict(atypical(here, period, PERIODS))
        found = list(_floor(period, members[period.station]))
        found += _rate(period, members[period.station], fleet)
        if (days := days_between(period.start_date, period.end_date)) > 0:
            found += _lost_last_day(period, edges)
            found += _against_horizon(period, settings)
            found += _ends_with_horizon(period, settings, starts)
            found += _cap_that_cannot_bind(period, tons_a_day[period.station] * days)
        for column, why in found:
            unusual.setdefault(f"{here}.{column}", why)  # one mistake gets one warning
        yield from unusual.items()


def _lost_last_day(period: Period, edges: set[str]) -> Warnings:
    """Warn of an end date that looks like the period's last day, not the day after it.

    `edges` are dates on which something else begins or the horizon ends, which are likely meant.
    """
    end = date.fromisoformat(period.end_date)
    if period.end_date in edges or end == date.max:
        return
    after = end + timedelta(1)
    is_in_months = after.day == 1 and period.start_date.endswith("-01")
    if is_in_months or period.end_date.endswith(_LAST_DAYS):
        yield "end_date", f"The period stops before {end}. To include that day, write {after}."


def _against_horizon(period: Period, settings: Settings) -> Warnings:
    start, end = settings.horizon_start, tail_end(settings)
    if days_between(start, end) <= 0:
        return
    if not period.repeat and (period.end_date <= start or period.start_date >= end):
        planned = "the horizon and its tail" if settings.lookahead_years else "the horizon"
        why = f"The period lies outside {planned}, {start} to {end}, and plays no part."
        yield "start_date", f"{why} Check its years, or set repeat to yearly."
    # ISO dates sort as text.
    ended_before = f"{date.fromisoformat(period.end_date).year - 1:04}{period.end_date[4:]}"
    starts_later = period.start_date[:4] > start[:4] and ended_before > start
    if period.repeat and starts_later and not period.limits_from:
        why = f"A yearly period also holds in the years before {period.start_date[:4]}."
        fix = "give each year a row of its own"
        if {field.name for field, _ in period.ListFields()} <= _COVERED_BY_LIMITS_FROM:
            fix = f"write {period.start_date} in limits_from"
        yield "repeat", f"{why} If it starts only then, {fix}."


def _ends_with_horizon(period: Period, settings: Settings, starts: set[str]) -> Warnings:
    """Warn of a lasting change that was written up to the horizon's end, and so misses the tail."""
    is_last = period.end_date == settings.horizon_end and period.end_date not in starts
    is_lasting = not period.repeat and any(getattr(period, column) for column in _LASTING)
    if settings.lookahead_years and is_last and is_lasting:
        why = "The period ends with the horizon, so it does not hold in the tail."
        yield "end_date", f"{why} If it goes on, write {tail_end(settings)} or later."


def _rate(period: Period, plants: Sequence[Plant], fleet: Fleet) -> Warnings:
    if not (limit := period.max_avg_nox_lb_per_mmbtu) > 0 or not plants:
        return
    column, inlets = "max_avg_nox_lb_per_mmbtu", [inlet_lb_per_mmbtu(plant) for plant in plants]
    if min(inlets) > 0 and limit >= max(inlets):
        why = f"{rounded(limit)} is not below the inlet's {rounded(max(inlets))} lb/MMBtu"
        yield column, f"{why}, so it asks for no removal. Is it in lb/MWh?"
    elif (lowest := min(_lowest_rate_ever(plant, fleet) for plant in plants)) > limit * (1 + 1e-9):
        why = f"At the highest target, none of its plants emits less than {rounded(lowest)}"
        yield column, f"{why} lb/MMBtu, so no plan can hold {rounded(limit)}."


def _lowest_rate_ever(plant: Plant, fleet: Fleet) -> float:
    """Return the lowest rate in any of the sets of bands that the plant may run on."""
    rates = []
    for name in {"", *(band.period for band in (*plant.loads, *fleet.loads))}:
        own = [band for band in plant.loads if band.period == name]
        rates.append(lowest_rate(plant, own or [b for b in fleet.loads if b.period == name]))
    return min(rates)


def _cap_that_cannot_bind(period: Period, inlet_tons: float) -> Warnings:
    if period.max_nox_tons > inlet_tons > 0:
        why = (
            f"{rounded(period.max_nox_tons)} cannot bind: at most {rounded(inlet_tons)} tons enter."
        )
        yield "max_nox_tons", f"{why} If it is in lb, write {rounded(period.max_nox_tons / 2000)}."


def _floor(period: Period, plants: Sequence[Plant]) -> Warnings:
    for plant in plants if period.min_removal_pct or period.max_nox_lb_per_mmbtu else ():
        if found := floor_out_of_reach(plant, period):
            column, floor, most = found
            aim = f"plant {quoted(plant.plant)} aims for {rounded(most)} % at most"
            yield column, f"It needs {rounded(floor)} % removal, but {aim}."
            return
