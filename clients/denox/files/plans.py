"""Make a plan the current plan of the fleet that it was solved for."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from denox.files.dates import days_between, tail_end
from denox.files.errors import quoted
from denox.files.notes import Key, Notes
from denox.files.schema.tables import OUTAGES
from denox.v1.fleet_pb2 import Fleet, Outage, Plant, Settings
from denox.v1.plan_pb2 import Plan, PlantPlan


class Move(NamedTuple):
    """An outage that a pooled plan takes away from its plant."""

    plant: str
    outage: Outage
    new_plant: str | None  # None if it is dropped


def check_is_plan_of(fleet: Fleet, plan: Plan) -> None:
    if not plan.plants:  # an empty message could be mistaken for a plan with no work
        raise ValueError("there is no plan: the response's status and diagnosis say why")
    if [part.plant for part in plan.plants] != [plant.plant for plant in fleet.plants]:
        raise ValueError("the plan is that of another fleet")


def apply_plan(fleet: Fleet, plan: Plan) -> Fleet:
    """Return a copy of the fleet whose current plan is `plan`, each outage under its new plant.

    The tail's outages are listed too, with their work, also those that were assumed. Other outages
    outside a plant's horizon are kept, without any days that an outage of the plan covers.
    """
    check_is_plan_of(fleet, plan)
    planned = Fleet()
    planned.CopyFrom(fleet)
    for plant, before, part in zip(planned.plants, fleet.plants, plan.plants, strict=True):
        plant.setpoint = part.setpoint
        plant.season_setpoint = (
            "" if part.season_setpoint == part.setpoint else part.season_setpoint
        )
        del plant.outages[:]
        plant.outages.extend(_calendar(before, part, fleet.settings))
    return planned


def _calendar(plant: Plant, part: PlantPlan, settings: Settings) -> list[Outage]:
    """Return the plan's outages and those of the plant that it does not concern, by date."""
    in_tail = set(map(_dates, part.tail.outages))
    others = (
        o for o in plant.outages if _is_outside(o, plant, settings) and _dates(o) not in in_tail
    )
    kept = [rest for outage in others if (rest := _uncovered_part(outage, part.outages))]
    outages = sorted([*kept, *part.outages, *part.tail.outages], key=_dates)
    return outages + _closing_outage(plant, outages, settings) if part.HasField("tail") else outages


def _closing_outage(plant: Plant, outages: Sequence[Outage], settings: Settings) -> list[Outage]:
    """Return an outage after the tail, if without it more would be assumed than the plan has.

    Outages are assumed after the last listed one, at the median interval. Listing the plan's can
    shorten that interval, above all with pooled outages.
    """
    end = min(tail_end(settings), plant.retirement_date or tail_end(settings))
    if not outages or end <= settings.horizon_end:
        return []
    last = outages[-1]
    if _median_interval(outages) >= days_between(last.start_date, end):
        return []
    due = date.fromisoformat(last.start_date) + timedelta(_median_interval(plant.outages))
    start = date.fromisoformat(max(due.isoformat(), end, last.end_date))
    after = start + timedelta(days_between(*_dates(last)))
    return [Outage(start_date=start.isoformat(), end_date=after.isoformat(), assumed=True)]


def _median_interval(outages: Sequence[Outage]) -> int:
    from statistics import median  # imported here, as it is slow to load and seldom needed

    starts = sorted(outage.start_date for outage in outages)
    return round(median([days_between(*pair) for pair in pairwise(starts)] or [365]))


def outage_moves(fleet: Fleet, plan: Plan) -> list[Move]:
    """List the outages that the plan moves to another plant or drops, by date.

    A plant that stops on the dates of one of its own outages counts as having kept that outage.
    """
    check_is_plan_of(fleet, plan)
    given_up: list[tuple[str, Outage]] = []
    takers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        own = {_dates(o): o for o in plant.outages if not _is_outside(o, plant, fleet.settings)}
        for outage in part.outages:
            if own.pop(_dates(outage), None) is None:
                takers[_dates(outage)].append(plant.plant)
        given_up += [(plant.plant, outage) for outage in own.values()]
    moves = []
    for name, outage in sorted(given_up, key=lambda entry: _dates(entry[1])):
        waiting = takers[_dates(outage)]
        moves.append(Move(name, outage, waiting.pop(0) if waiting else None))
    return moves


def move_notes(notes: Notes, fleet: Fleet, plan: Plan) -> Notes:
    """Return the notes for apply_plan's fleet: each follows its outage to a new plant or dates."""
    keys: dict[Key, Key] = {}
    for plant, outage, new_plant in outage_moves(fleet, plan):
        if new_plant is not None:
            keys[_key(plant, outage)] = _key(new_plant, outage)
    for plant, outage, rest in _overlapped(fleet, plan):
        if rest:
            keys[_key(plant, outage)] = _key(plant, rest)
    return notes.moved(OUTAGES, keys)


def left_behind(notes: Notes, fleet: Fleet, plan: Plan) -> list[str]:
    """Return a sentence for each piece of the user's input that apply_plan's fleet loses."""
    lines = []
    gone = [(move.plant, move.outage) for move in outage_moves(fleet, plan) if not move.new_plant]
    for plant, outage, rest in _overlapped(fleet, plan):
        fate = f"is cut to {rest.start_date} to {rest.end_date}" if rest else "is left out"
        lines.append(f"{_named(plant, outage)} {fate}: it overlaps one that the plant takes.")
        gone += [] if rest else [(plant, outage)]
    for plant, outage in gone:
        if texts := notes.texts(OUTAGES, _key(plant, outage)):
            noted = ", ".join(map(quoted, texts))
            lines.append(f"{_named(plant, outage)} is dropped, and with it the notes {noted}.")
    return lines


def _overlapped(fleet: Fleet, plan: Plan) -> list[tuple[str, Outage, Outage | None]]:
    """List the outages outside the horizon that the plan overlaps, with what remains of each."""
    return [
        (plant.plant, outage, rest)
        for plant, part in zip(fleet.plants, plan.plants, strict=True)
        for outage in plant.outages
        if _is_outside(outage, plant, fleet.settings)
        and (rest := _uncovered_part(outage, part.outages)) != outage
    ]


def _uncovered_part(outside: Outage, planned: Sequence[Outage]) -> Outage | None:
    """Return the part of an outage outside the horizon that no planned outage covers, if any.

    The planned outage keeps its full length, because lost power depends on it. It reaches into the
    horizon, so it can cover an end of the other outage, but never only its middle.
    """
    rest = Outage()
    rest.CopyFrom(outside)
    for outage in planned:
        if outage.start_date <= rest.start_date < outage.end_date:
            rest.start_date = outage.end_date
        elif outage.start_date < rest.end_date <= outage.end_date:
            rest.end_date = outage.start_date
    return rest if rest.start_date < rest.end_date else None


def last_date(plant: Plant, settings: Settings) -> str:
    """Return the end of the plant's horizon: the fleet's, or its retirement if that is earlier."""
    return min(settings.horizon_end, plant.retirement_date or settings.horizon_end)


def _is_outside(outage: Outage, plant: Plant, settings: Settings) -> bool:
    start, end = settings.horizon_start, last_date(plant, settings)
    return outage.end_date <= start or outage.start_date >= end  # ISO dates sort as text


def _dates(outage: Outage) -> tuple[str, str]:
    return outage.start_date, outage.end_date


def _key(plant: str, outage: Outage) -> Key:
    return plant, *_dates(outage)


def _named(plant: str, outage: Outage) -> str:
    return f"The outage of plant {quoted(plant)} from {outage.start_date} to {outage.end_date}"
