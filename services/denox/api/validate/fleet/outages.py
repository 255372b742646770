"""Checks of a plant's outages and the work in them."""

from datetime import date

from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import quoted, unknown_catalyst
from denox.v1.fleet_pb2 import Outage, Plant

_Listed = tuple[int, int, int]  # the ordinals of its start and end, and its place in the list


def check_outages(
    found: ProblemList,
    path: Path,
    plant: Plant,
    horizon: range,
    layers: set[int],
    catalysts: set[str],
) -> int:
    """Returns how many of them touch the horizon."""
    if not found.count(path, "outages", len(plant.outages), ranges.MAX_OUTAGES, "outages"):
        return 0
    spans: list[_Listed] = []
    for index, outage in enumerate(plant.outages):
        here = (*path, "outages", index)
        start = found.day(here, "start_date", outage.start_date)
        end = found.day(here, "end_date", outage.end_date)
        if 0 < start < end:
            spans.append((start, end, index))
        elif start and end:
            complaint = f"{outage.end_date} is not after the outage's start, {outage.start_date}."
            found.add(here, "end_date", f"{complaint} Give the first day running again.")
        if outage.work:
            _check_work(found, here, outage, layers, catalysts)
    spans.sort()
    if not _check_apart(found, path, spans) or not horizon:
        return 0
    first, stop = horizon.start, horizon.stop
    days_down = [
        (end if end < stop else stop) - (start if start > first else first)
        for start, end, _ in spans
        if start < stop and end > first
    ]
    if sum(days_down) == len(horizon):
        name = quoted(plant.plant)
        found.add(path, "outages", f"Plant {name} never runs: its outages fill the horizon.")
    return len(days_down)


def _check_apart(found: ProblemList, path: Path, spans: list[_Listed]) -> bool:
    blamed: set[int] = set()
    latest = (0, 0, 0)  # of the outages so far, the one that ends last
    for span in spans:
        if span[0] < latest[1]:
            other, culprit = sorted((latest, span), key=lambda listed: listed[2])
            if culprit[2] not in blamed:
                blamed.add(culprit[2])
                complaint = f"The outage {_dates(culprit)} overlaps the one {_dates(other)}."
                mend = "Move one, or give both the same dates."
                found.add((*path, "outages", culprit[2]), "start_date", f"{complaint} {mend}")
        if span[1] > latest[1]:
            latest = span
    return not blamed


def _dates(span: _Listed) -> str:
    return f"from {date.fromordinal(span[0])} to {date.fromordinal(span[1])}"


def _check_work(
    found: ProblemList, path: Path, outage: Outage, layers: set[int], catalysts: set[str]
) -> None:
    most = ranges.MAX_WORK_PER_OUTAGE
    if not found.count(path, "work", len(outage.work), most, "pieces of work in one outage"):
        return
    for index, work in enumerate(outage.work):
        here = (*path, "work", index)
        if not work.action:
            found.add(here, "action", "An action is required: ADD or CHANGE.")
        found.choices(here, work, "action")
        if not work.layer:
            found.add(here, "layer", "Work needs a layer number, from 1.")
        elif layers and work.layer not in layers:
            known = ", ".join(map(str, sorted(layers - {0} or layers)))
            found.add(here, "layer", f"This plant has no layer {work.layer}, only {known}.")
        if not work.catalyst:
            found.add(here, "catalyst", "Work needs the name of the catalyst that goes in.")
        elif work.catalyst not in catalysts:
            found.add(here, "catalyst", unknown_catalyst(work.catalyst, catalysts))
