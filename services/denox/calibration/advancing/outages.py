"""Bring a plant's outages up to the new horizon."""

from collections.abc import Mapping
from datetime import date, timedelta

from denox.api.convert.fleets import horizon_end
from denox.api.convert.tail import assumed_outages
from denox.calibration.advancing.change_log import ChangeLog
from denox.calibration.advancing.warehouses import send_date
from denox.v1.fleet_pb2 import ACTION_ADD, Catalyst, Outage, Plant, Settings


def advance_outages(
    plant: Plant, old: Settings, new: Settings, catalysts: Mapping[str, Catalyst], log: ChangeLog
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
            _advance_open_work(outage, old, new, catalysts, log)
        if outage.start_date < to:
            outage.ClearField("work")
    if has_tail:
        _list_assumed_outages(plant, old.horizon_end, horizon_end(plant, new), log)
    else:
        kept = [outage for outage in plant.outages if outage.end_date > to]
        plant.ClearField("outages")
        plant.outages.extend(kept)


def _advance_open_work(
    outage: Outage, old: Settings, new: Settings, catalysts: Mapping[str, Catalyst], log: ChangeLog
) -> None:
    named, kinds = _named(outage), [catalysts[work.catalyst] for work in outage.work]
    lead = timedelta(max(kind.lead_days for kind in kinds))
    ordered = str(date.fromisoformat(outage.start_date) - lead)
    sent = min(send_date(outage, kind) for kind in kinds)
    if new.lookahead_years and outage.start_date >= old.horizon_end:
        if outage.start_date < new.horizon_end:
            log.warn(f"{named} was in the tail, and its work is now in the plan: {_work(outage)}.")
        if old.horizon_start <= min(ordered, sent) and sent < new.horizon_start:
            log.warn(
                f"{named} had open work in the tail, whose set was to be sent on {sent}. It is "
                f"locked: {_work(outage)}. If the set was not sent, unlock it."
            )
            outage.locked = True
    elif min(ordered, sent) < old.horizon_start:
        log.warn(f"{named} needs catalyst sooner than it could come, so is not locked.")
    elif min(ordered, sent) < new.horizon_start:
        why = "its catalyst is on order" if ordered < new.horizon_start else "its set has been sent"
        log.change(f"{named} is locked, as {why}: {_work(outage)}.")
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
