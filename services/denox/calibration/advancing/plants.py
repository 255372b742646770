"""Bring a plant's layers, outages and measurements up to the new first day."""

from collections.abc import Mapping
from datetime import date

from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.history import LayerHistory
from denox.v1.fleet_pb2 import ACTION_ADD, Outage, Plant


def age_layers(plant: Plant, history: LayerHistory, day: int, log: ChangeLog) -> None:
    model, slots = history.plant, sorted(plant.slots, key=lambda slot: slot.layer)
    ages, last_work = [], ""
    for at, layer in sorted(history.layers(day).items()):
        slot = slots[at]
        slot.age_hours = round(layer.age_hours, 9)
        ages.append(f"layer {slot.layer} at {shown(slot.age_hours)}")
        if layer.catalyst is None or layer.outage is None:
            continue
        slot.catalyst = model.catalysts.names[layer.catalyst]
        slot.installed = model.settings.date_of(layer.outage.first_day).isoformat()
        last_work = max(last_work, slot.installed)
        if slot.samples:
            gone = f"The samples of layer {slot.layer} ({len(slot.samples)}) are taken out"
            log.change(f"{gone}: that layer is gone. What was fitted to them stays.")
            slot.ClearField("samples")
    if ages:
        log.change(f"It has run {shown(history.hours(0, day))} hours: {', '.join(ages)}.")
    if gone_dates := sorted(r.date for r in plant.readings if r.date <= last_work):
        kept = [reading for reading in plant.readings if reading.date > last_work]
        plant.ClearField("readings")
        plant.readings.extend(kept)
        gone = f"Its readings up to {gone_dates[-1]} ({len(gone_dates)}) are taken out"
        log.change(f"{gone}: the layers have changed since. rp_factor stays.")


def advance_outages(
    plant: Plant, start: date, to: date, lead_days: Mapping[str, int], log: ChangeLog
) -> None:
    for outage in sorted(plant.outages, key=lambda outage: outage.start_date):
        first, named = date.fromisoformat(outage.start_date), f"The outage of {outage.start_date}"
        if outage.end_date <= start.isoformat():
            log.change(f"{named} lay before the old horizon, and is taken out.")
        elif outage.end_date <= to.isoformat():
            log.change(f"{named} is over, and is taken out. Done: {_work(outage)}.")
        elif first < to and outage.work:
            log.change(f"{named} is under way, and stays without its work. Done: {_work(outage)}.")
            outage.ClearField("work")
        elif outage.work and not outage.locked:
            lead = max(lead_days[work.catalyst] for work in outage.work)
            if (first - start).days < lead:
                log.warn(f"{named} needs catalyst sooner than it could come, so is not locked.")
            elif (first - to).days < lead:
                log.change(f"{named} is locked, as its catalyst is on order: {_work(outage)}.")
                outage.locked = True
    kept = [outage for outage in plant.outages if outage.end_date > to.isoformat()]
    plant.ClearField("outages")
    plant.outages.extend(kept)


def _work(outage: Outage) -> str:
    actions = (
        f"add {work.catalyst} as layer {work.layer}"
        if work.action == ACTION_ADD
        else f"change layer {work.layer} to {work.catalyst}"
        for work in outage.work
    )
    return ", ".join(actions) or "no work"
