"""Remove the periods that have ended, and leave those under way what remains of their limits."""

import math
from collections.abc import Mapping
from datetime import date, timedelta
from itertools import chain
from typing import NamedTuple

from denox.api.convert.loads import USUAL
from denox.api.convert.periods import LIMIT_FIELDS, occurrences
from denox.api.fields.tables import MAX_LB_PER_MMBTU, MIN_LB_PER_MMBTU
from denox.api.validate.ranges import MAX_NAME_CHARACTERS
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.advancing.past import ElapsedTotals
from denox.calibration.history import LayerHistory
from denox.model.units import LB_PER_TON
from denox.v1.fleet_pb2 import Fleet, Period, Plant

_RATE = "max_avg_nox_lb_per_mmbtu"


def remove_periods(fleet: Fleet, to: date, log: ChangeLog) -> None:
    """Remove those that have ended or have no plant left, and then the loads that name them."""
    stations = {"", *(plant.station for plant in fleet.plants)}
    for owner, own_log in _owners(fleet, log):
        _remove_periods_of(owner, to, stations, own_log)
    for owner, own_log in _owners(fleet, log):
        plants = [owner] if isinstance(owner, Plant) else fleet.plants
        stations = {"", *(plant.station for plant in plants)}
        periods = chain(fleet.periods, *(plant.periods for plant in plants))
        known = {USUAL, *(period.period for period in periods if period.station in stations)}
        for name in sorted({load.period for load in owner.loads} - known):
            own_log.change(f"The load bands of period {name} are taken out with it.")
        kept = [load for load in owner.loads if load.period in known]
        owner.ClearField("loads")
        owner.loads.extend(kept)


def _owners(fleet: Fleet, log: ChangeLog) -> list[tuple[Fleet | Plant, ChangeLog]]:
    return [(fleet, log), *((plant, log._replace(plant=plant.plant)) for plant in fleet.plants)]


def _remove_periods_of(owner: Fleet | Plant, to: date, stations: set[str], log: ChangeLog) -> None:
    kept = []
    for period in owner.periods:
        if not period.repeat and period.end_date <= str(to):
            log.change(f"Period {period.period} ended on {period.end_date}, and is taken out.")
        elif period.station not in stations:
            log.change(f"Period {period.period} is taken out: {period.station} has no plant left.")
        else:
            kept.append(period)
    owner.ClearField("periods")
    owner.periods.extend(kept)


class PeriodCarrier(NamedTuple):
    """Carries the limits of the periods under way into the days that are left of them."""

    past: ElapsedTotals
    to_come: Mapping[str, LayerHistory]  # of the advanced fleet, through its tail

    def carry(self, fleet: Fleet, log: ChangeLog) -> None:
        to = self.past.to
        for owner, own_log in _owners(fleet, log):
            known = {(each.period, each.station, each.end_date) for each in owner.periods}
            for period in list(owner.periods):
                for name, first, after in occurrences(period, to, to + timedelta(1)):
                    if max(first, self.past.start) == to or str(first) < period.limits_from:
                        continue
                    left = self._left(period, own_log.plant, first, after)
                    if not period.repeat:
                        _lower(period, period, left, own_log)
                        continue
                    rest = Period(
                        period=f"rest of {name}"[:MAX_NAME_CHARACTERS],
                        start_date=str(to),
                        end_date=str(after),
                        station=period.station,
                    )
                    # An earlier advance may have added it.
                    if left and (rest.period, rest.station, rest.end_date) not in known:
                        _split(period, rest, left, own_log)
                        owner.periods.append(rest)

    def _left(self, period: Period, plant: str, first: date, after: date) -> dict[str, float]:
        """What is left of each limit that the elapsed days have used."""
        first = max(first, self.past.start)
        used = self.past.used.get((plant, period.station, str(first)), {})
        given = {field.name: value for field, value in period.ListFields()}
        left = {name: given[name] - used[name] for name in used if used[name] and name in given}
        if _RATE not in given:
            return left
        stations = self.past.stations
        plants = [plant] if plant else [p for p in stations if period.station in ("", stations[p])]
        days = (first - self.past.start).days, self.past.day
        so_far = math.fsum(self.past.histories[name].heat_mmbtu(*days) for name in plants)
        staying = (self.to_come[name] for name in plants if name in self.to_come)
        to_come = math.fsum(each.heat_mmbtu(0, (after - self.past.to).days) for each in staying)
        if so_far and to_come:
            spare_lb = given[_RATE] * so_far - LB_PER_TON * used["max_nox_tons"]
            left[_RATE] = given[_RATE] + spare_lb / to_come
        return left


def _split(yearly: Period, rest: Period, left: Mapping[str, float], log: ChangeLog) -> None:
    """Leave the yearly row for the later years, and limit the rest of this year by a new one."""
    log.change(f"Period {rest.period} is added, up to {rest.end_date}. Later years stay.")
    # Where two limits cover the same days, both hold. That does no harm to a total, of which less
    # is left. But the rate that is left may be the higher one.
    if _RATE in left:
        yearly.limits_from = rest.end_date
        log.change(f"The limits of period {yearly.period} now hold from {rest.end_date}.")
        for field, value in yearly.ListFields():
            if field.name in LIMIT_FIELDS:
                setattr(rest, field.name, value)
    _lower(yearly, rest, left, log)


def _lower(whole: Period, rest: Period, left: Mapping[str, float], log: ChangeLog) -> None:
    for field, amount in left.items():
        before = shown(getattr(whole, field))
        if field != _RATE:
            amount = max(0.0, amount)
            log.change(f"Period {rest.period} has {shown(amount)} left of its {field} of {before}.")
        else:
            if amount < MIN_LB_PER_MMBTU:
                log.warn(f"Period {rest.period} can no longer meet its rate of {before} lb/MMBtu.")
            amount = min(MAX_LB_PER_MMBTU, max(MIN_LB_PER_MMBTU, amount))
            log.change(
                f"Period {rest.period} may average {shown(amount)} lb/MMBtu from now on, which "
                f"brings the whole of it to {before}."
            )
        setattr(rest, field, round(amount) if field == "max_layers" else amount)
