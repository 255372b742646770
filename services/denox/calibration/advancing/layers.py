"""Bring a plant's layers and measurements up to the new first day."""

from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.history import LayerHistory
from denox.v1.fleet_pb2 import Plant


def age_layers(plant: Plant, history: LayerHistory, day: int, log: ChangeLog) -> None:
    model, slots = history.plant, sorted(plant.slots, key=lambda slot: slot.layer)
    ages, last_work = [], ""
    for at, layer in sorted(history.layers(day).items()):
        slot = slots[at]
        slot.age_hours = round(layer.age_hours, 9)
        ages.append(f"layer {slot.layer} at {shown(slot.age_hours)}")
        if layer.outage is None:
            continue
        if samples := [sample for sample in slot.samples if not sample.pulled_catalyst]:
            for sample in samples:
                sample.pulled_catalyst = slot.catalyst
            named = f"The samples of layer {slot.layer} ({len(samples)})"
            log.change(f"{named} stay, as those of a pulled layer of {slot.catalyst}.")
        slot.catalyst = model.catalysts.names[layer.catalyst]
        slot.installed = model.settings.date_of(layer.outage.first_day).isoformat()
        last_work = max(last_work, slot.installed)
    if ages:
        hours, worn = shown(history.hours(0, day)), shown(history.worn_hours(0, day))
        wear = "" if worn == hours else f", which wear as {worn}"
        log.change(f"It has run {hours} hours{wear}: {', '.join(ages)}.")
    if gone_dates := sorted(r.date for r in plant.readings if r.date <= last_work):
        kept = [reading for reading in plant.readings if reading.date > last_work]
        plant.ClearField("readings")
        plant.readings.extend(kept)
        gone = f"Its readings up to {gone_dates[-1]} ({len(gone_dates)}) are taken out"
        log.change(f"{gone}: the layers have changed since. rp_factor stays.")
