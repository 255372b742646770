"""Bring a plant's outages up to the new horizon."""

from collections.abc import Mapping
from datetime import date

from denox.api.convert.fleets import horizon_end
from denox.api.convert.tail import assumed_outages
from denox.calibration.advancing.change_log import ChangeLog
from denox.v1.fleet_pb2 import ACTION_ADD, Outage, Plant, Settings


def advance_outages(
    plant: Plant, old: Settings, new: Settings, lead_days: Mapping[str, int], log: ChangeLog
) -> None:
    to, has_tail = new.horizon_start, bool(new.lookahead_years)
    # The tail's assumed outages follow from all the listed ones, so past ones must then stay.
    fate = "stays without work, as the tail's calendar rests on it" if has_tail else "is taken out"
    for outage in sorted(plant.outages, key=lambda outage: outage.start_date):
        if outage.end_date <= old.horizon_start:
            if outage.work or not has_tail:
                log.change(f"{_named(outage)} lay before the old horizon, and {fate}.")
        elif outage.end_date <= to:
            log.change(f"{_named(outage)} is over, and {fate}. Done: {_work(outage)}.")
        elif outage.start_date < to and outage.work:
            under_way = "is under way, and stays without its work"
            log.change(f"{_named(outage)} {under_way}. Done: {_work(outage)}.")
        elif outage.work and not outage.locked:
            _advance_open_work(outage, old, new, lead_days, log)
        if outage.start_date < to:
            outage.ClearField("work")
    if has_tail:
        _list_assumed_outages(plant, old.horizon_end, horizon_end(plant, new), log)
    else:
        kept = [outage for outage in plant.outages if outage.end_date > to]
        plant.ClearField("outages")
        plant.outages.extend(kept)


def _advance_open_work(
    outage: Outage, old: Settings, new: Settings, lead_days: Mapping[str, int], log: ChangeLog
) -> None:
    named, first = _named(outage), date.fromisoformat(outage.start_date)
    lead = max(lead_days[work.catalyst] for work in outage.work)
    if new.lookahead_years and outage.start_date >= old.horizon_end:
        if outage.start_date < new.horizon_end:
            log.warn(f"{named} was in the tail, and its work is now in the plan: {_work(outage)}.")
    elif (first - date.fromisoformat(old.horizon_start)).days < lead:
        log.warn(f"{named} needs catalyst sooner than it could come, so is not locked.")
    elif (first - date.fromisoformat(new.horizon_start)).days < lead:
        log.change(f"{named} is locked, as its catalyst is on order: {_work(outage)}.")
        outage.locked = True
    elif new.lookahead_years and outage.start_date >= new.horizon_end:
        log.change(f"{named} now lies past the horizon, where its work counts only if locked.")


def _list_assumed_outages(plant: Plant, first: str, end: str, log: ChangeLog) -> None:
    """Outages are assumed only in the tail, so those that the horizon takes over must be listed."""
    plant.outages.extend([*assumed_outages(plant, first, end)])
    if starts := [o.start_date for o in plant.outages if o.assumed and first <= o.start_date < end]:
        dates = ", ".join(sorted(starts))
        log.warn(f"The horizon now has assumed outages, from {dates}. Give them their real dates.")


def _named(outage: Outage) -> str:
    return f"The outage of {outage.start_date}"


def _work(outage: Outage) -> str:
    actions = (
        f"add {work.catalyst} as layer {work.layer}"
        if work.action == ACTION_ADD
        else f"change layer {work.layer} to {work.catalyst}"
        for work in outage.work
    )
    return ", ".join(actions) or "no work"
