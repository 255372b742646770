"""Check the requests that return a revised fleet: Fit and Advance."""

from difflib import get_close_matches

from denox.api.validate import ranges
from denox.api.validate.collector import ProblemList, collecting
from denox.api.validate.fleet import check_fleet
from denox.api.validate.wording import quoted
from denox.v1.advance_pb2 import AdvanceRequest
from denox.v1.fit_pb2 import FitRequest
from denox.v1.fleet_pb2 import Plant

_HOURS = [ranges.Range("operating_hours", 0, 1e7, required=True)]


def is_measured(plant: Plant) -> bool:
    return bool(plant.readings) or any(slot.samples for slot in plant.slots)


def check_fit(request: FitRequest) -> None:
    with collecting() as found:
        if check_fleet(found, request.fleet) and not any(map(is_measured, request.fleet.plants)):
            advice = "Give lab results in samples.csv, or field tests in readings.csv."
            found.add((), "fleet", f"There is nothing to fit. {advice}")


def check_advance(request: AdvanceRequest) -> None:
    with collecting() as found:
        to, new_end = request.to_date, request.horizon_end
        check_fleet(found, request.fleet)
        found.day((), "to_date", to)
        if new_end:
            found.day((), "horizon_end", new_end)
        if request.actual_hours and not found.problems:
            _check_actual_hours(found, request)
        if found.problems:
            return
        start, end = request.fleet.settings.horizon_start, request.fleet.settings.horizon_end
        if to < start:
            found.add((), "to_date", f"{to} is before the horizon's start, {start}.")
        elif to > end:
            complaint = f"{to} is after the horizon's end, {end}"
            found.add((), "to_date", f"{complaint}, so the plan does not say what is done by then.")
        elif new_end and new_end <= to:
            found.add((), "horizon_end", f"{new_end} is not after the new start, {to}.")
        elif to == end and not new_end:
            found.add((), "to_date", f"{to} is the horizon's end. Give a new end too.")


def _check_actual_hours(found: ProblemList, request: AdvanceRequest) -> None:
    plants = {plant.plant for plant in request.fleet.plants}
    listed: set[str] = set()
    for here, row in found.each((), request, "actual_hours", ranges.MAX_PLANTS, "rows"):
        found.numbers(here, row, _HOURS)
        if row.plant not in plants:
            close = get_close_matches(row.plant[: ranges.MAX_NAME_CHARACTERS], plants, n=1)
            hint = f" Did you mean {quoted(close[0])}?" if close else ""
            found.add(here, "plant", f"{quoted(row.plant)} is not a plant of this fleet.{hint}")
        elif row.plant in listed:
            found.add(here, "plant", f"{quoted(row.plant)} is listed twice. Add up its hours.")
        listed.add(row.plant)
