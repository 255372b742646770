"""Make a plan the current plan of the fleet that it was solved for."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from denox.files.errors import quoted
from denox.files.notes import Key, Notes
from denox.files.schema.tables import OUTAGES
from denox.v1.fleet_pb2 import OUTAGE_RULE_POOLED, Fleet, Outage, Plant, Settings
from denox.v1.plan_pb2 import Plan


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

    Outages outside a plant's horizon are kept, without any days that an outage of the plan covers.
    Pooling changes the calendar that the tail's outages are assumed from, so then they are listed.
    """
    check_is_plan_of(fleet, plan)
    planned = Fleet()
    planned.CopyFrom(fleet)
    for plant, before, part in zip(planned.plants, fleet.plants, plan.plants, strict=True):
        outside = [
            outage for outage in before.outages if _is_outside(outage, before, fleet.settings)
        ]
        kept = [rest for outage in outside if (rest := _uncovered_part(outage, part.outages))]
        if fleet.settings.outage_rule == OUTAGE_RULE_POOLED:
            assumed = (outage for outage in part.tail.outages if outage.assumed)
            kept += [Outage(start_date=o.start_date, end_date=o.end_date) for o in assumed]
        plant.setpoint = part.setpoint
        plant.season_setpoint = (
            "" if part.season_setpoint == part.setpoint else part.season_setpoint
        )
        del plant.outages[:]
        plant.outages.extend(sorted([*kept, *part.outages], key=lambda o: o.start_date))
    return planned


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
