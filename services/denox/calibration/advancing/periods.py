"""Remove the periods that have ended, and reduce the limits of those under way."""

from collections.abc import Mapping
from datetime import date, timedelta

from denox.api.convert.periods import LIMIT_FIELDS, occurrences
from denox.api.validate.ranges import MAX_NAME_CHARACTERS
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.advancing.past import ElapsedTotals
from denox.v1.fleet_pb2 import Fleet, Period, Plant


def advance_periods(
    owner: Fleet | Plant, start: date, to: date, past: ElapsedTotals, log: ChangeLog
) -> None:
    kept: list[Period] = []
    rests: list[Period] = []
    known = {(period.period, period.end_date) for period in owner.periods}
    for period in owner.periods:
        if not period.repeat and period.end_date <= to.isoformat():
            log.change(f"Period {period.period} ended on {period.end_date}, and is taken out.")
            continue
        kept.append(period)
        for name, first, after in occurrences(period, to, to + timedelta(1)):
            used = past.used.get((log.plant, max(first, start).isoformat()), {})
            if max(first, start) == to or not (left := _left(period, used)):
                continue
            if not period.repeat:
                _lower(period, period, left, log)
                continue
            # The yearly row stays for the later years, and a new row limits the rest of this year.
            # Where two limits cover the same days, both hold.
            rest = Period(
                period=f"rest of {name}"[:MAX_NAME_CHARACTERS],
                start_date=to.isoformat(),
                end_date=after.isoformat(),
            )
            if (rest.period, rest.end_date) not in known:  # an earlier advance may have added it
                log.change(f"Period {rest.period} is added, up to {after}. Later years stay.")
                _lower(period, rest, left, log)
                rests.append(rest)
    owner.ClearField("periods")
    owner.periods.extend([*kept, *rests])


def _left(period: Period, used: Mapping[str, float]) -> dict[str, float]:
    given = {field.name: value for field, value in period.ListFields()}
    return {
        name: given[name] - used[name] for name in LIMIT_FIELDS if used.get(name) and name in given
    }


def _lower(whole: Period, rest: Period, left: Mapping[str, float], log: ChangeLog) -> None:
    for field, amount in left.items():
        before, amount = getattr(whole, field), max(0.0, amount)
        setattr(rest, field, round(amount) if field == "max_layers" else amount)
        log.change(
            f"Period {rest.period} has {shown(amount)} left of its {field} of {shown(before)}."
        )
