"""Warn of periods that are valid, but probably do not say what was meant."""

from collections.abc import Sequence
from datetime import date, timedelta

from denox.api.fields.field import rounded
from denox.api.fields.tables import PERIODS
from denox.files.errors import quoted
from denox.files.lint.nox import floor_out_of_reach, inlet_lb_per_h
from denox.files.lint.typical_ranges import Warnings, atypical, days_between
from denox.v1.fleet_pb2 import Period, Plant, Settings

_LAST_DAYS = ("09-30", "12-31")  # the last days of the ozone season and of the year


def period_warnings(
    path: str, periods: Sequence[Period], plants: Sequence[Plant], settings: Settings
) -> Warnings:
    """Yield the warnings on the periods of a fleet or a plant. They apply to `plants`."""
    edges = {settings.horizon_end, *(period.start_date for period in periods)}
    tons_a_day = sum(map(inlet_lb_per_h, plants)) * 24 / 2000 if periods else 0
    for at, period in enumerate(periods):
        here = f"{path}.periods[{at}]"
        yield from atypical(here, period, PERIODS)
        found = list(_floor(period, plants))
        if (days := days_between(period.start_date, period.end_date)) > 0:
            found += _lost_last_day(period, edges)
            found += _against_horizon(period, settings)
            found += _cap_that_cannot_bind(period, tons_a_day * days)
        yield from ((f"{here}.{column}", why) for column, why in found)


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
    start, end = settings.horizon_start, settings.horizon_end
    if days_between(start, end) <= 0:
        return
    if not period.repeat and (period.end_date <= start or period.start_date >= end):
        why = f"The period lies outside the horizon, {start} to {end}, and plays no part."
        yield "start_date", f"{why} Check its years, or set repeat to yearly."
    # ISO dates sort as text.
    ended_before = f"{date.fromisoformat(period.end_date).year - 1:04}{period.end_date[4:]}"
    if period.repeat and period.start_date[:4] > start[:4] and ended_before > start:
        why = f"A yearly period also holds in the years before {period.start_date[:4]}."
        yield "repeat", f"{why} If it starts only then, give each year a row of its own."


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
