"""Check a plant's outages and the work in them."""

import copy
from datetime import date

from denox.api.convert.tail import list_assumed_outages, outages_in_tail
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import quoted, unknown_catalyst
from denox.v1.fleet_pb2 import Outage, Plant, Settings

_Span = tuple[int, int, int]  # an outage's start and end as ordinals, and its index in the list


def check_outages(
    found: ProblemList,
    path: Path,
    plant: Plant,
    horizon: range,
    layers: set[int],
    catalysts: set[str],
) -> int:
    """Check the outages, and return how many of them overlap the horizon."""
    spans: list[_Span] = []
    listed = found.each(path, plant, "outages", ranges.MAX_OUTAGES)
    for index, (here, outage) in enumerate(listed):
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
    if not _check_no_overlap(found, path, spans) or not horizon:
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


def check_tail(found: ProblemList, path: Path, plant: Plant, settings: Settings) -> int:
    """Check the number of outages with the assumed ones. Return how many start in the tail."""
    in_tail = outages_in_tail(plant, settings)
    # The optimizer lists the assumed ones, and one more after the tail.
    listed = copy.deepcopy(plant)
    list_assumed_outages(listed, settings)
    things = "outages, with those that are assumed for the tail,"
    found.count(path, "outages", len(listed.outages), ranges.MAX_OUTAGES, things)
    return len(in_tail)


def _check_no_overlap(found: ProblemList, path: Path, spans: list[_Span]) -> bool:
    """Check sorted outages. Of two that overlap, report the one that is listed later, once."""
    reported: set[int] = set()
    latest = (0, 0, 0)  # the outage that ends last among those seen so far
    for span in spans:
        if span[0] < latest[1]:
            earlier, later = sorted((latest, span), key=lambda listed: listed[2])
            if later[2] not in reported:
                reported.add(later[2])
                complaint = f"The outage {_dates(later)} overlaps the one {_dates(earlier)}."
                fix = "Move one, or give both the same dates."
                found.add((*path, "outages", later[2]), "start_date", f"{complaint} {fix}")
        if span[1] > latest[1]:
            latest = span
    return not reported


def _dates(span: _Span) -> str:
    return f"from {date.fromordinal(span[0])} to {date.fromordinal(span[1])}"


def _check_work(
    found: ProblemList, path: Path, outage: Outage, layers: set[int], catalysts: set[str]
) -> None:
    most = ranges.MAX_WORK_PER_OUTAGE
    for here, work in found.each(path, outage, "work", most, "pieces of work in one outage"):
        if not work.action:
            found.add(here, "action", "An action is required: ADD or CHANGE.")
        found.choices(here, work)
        if not work.layer:
            found.add(here, "layer", "Work needs a layer number, from 1.")
        elif layers and work.layer not in layers:
            known = ", ".join(map(str, sorted(layers - {0} or layers)))
            found.add(here, "layer", f"This plant has no layer {work.layer}, only {known}.")
        if not work.catalyst:
            found.add(here, "catalyst", "Work needs the name of the catalyst that goes in.")
        elif work.catalyst not in catalysts:
            found.add(here, "catalyst", unknown_catalyst(work.catalyst, catalysts))
