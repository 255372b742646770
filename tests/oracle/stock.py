"""Warehouses, as lists of the sets that come and go."""

from typing import NamedTuple

from tests.oracle.periods import day_of


class Move(NamedTuple):
    day: int
    item: str
    sets: int  # negative if they are taken


def take_day(start, catalyst):
    return max(0, start - catalyst.turnaround_days)


def notice_days(catalyst):
    """Unlocked work with this catalyst cannot start sooner."""
    return max(catalyst.lead_days, catalyst.turnaround_days if catalyst.uses else 0)


def moves_of(start, put_in, taken_out):
    """Those of one piece of work. `taken_out` is None if no layer comes out."""
    moves = [Move(take_day(start, put_in), put_in.uses, -1)] if put_in.uses else []
    if taken_out and taken_out.leaves:
        moves.append(Move(max(0, start), taken_out.leaves, 1))
    return moves


def arrivals(settings, rows):
    return [
        Move(max(0, day_of(settings, row.from_date or settings.horizon_start)), row.item, row.sets)
        for row in rows
    ]


def items_of(fleet):
    """Those that some catalyst uses, numbered as in StockRows."""
    return list(dict.fromkeys(catalyst.uses for catalyst in fleet.catalysts if catalyst.uses))


def move_numbers(fleet, moves):
    """As in Scores.moves, in rising order."""
    items = items_of(fleet)
    return sorted(
        2 * (65536 * items.index(move.item) + move.day) + (move.sets < 0)
        for move in moves
        if move.item in items
    )


def modules_of(fleet):
    """The names of the warehouses that are not a plant's own."""
    return sorted({plant.module for plant in fleet.plants} - {""})


def module_moves(fleet, module, scores):
    """All that comes and goes there, given a Score or FullSchedule for each plant, if any."""
    moves = arrivals(fleet.settings, [row for row in fleet.stock if row.module == module])
    for plant, score in zip(fleet.plants, scores, strict=bool(scores)):
        moves += score.moves if plant.module == module else ()
    return moves


def balance(moves, item, day):
    """At the end of that day."""
    return sum(move.sets for move in moves if move.item == item and move.day <= day)


def shortages(moves, first_days=None):
    """For each item that falls short, the first day on which it does.

    With `first_days`, only the items in it count, each from its day on.
    """
    if first_days is None:
        first_days = {move.item: 0 for move in moves}
    short = {}
    for item, first in first_days.items():
        for day in sorted({first, *(move.day for move in moves if move.day > first)}):
            if balance(moves, item, day) < 0:
                short.setdefault(item, day)
    return short


def fleet_shortages(fleet, scores):
    """The first day short, by module ("" if it is a plant's own), plant (or "") and item."""
    warehouses = {(name, ""): module_moves(fleet, name, scores) for name in modules_of(fleet)}
    for plant, score in zip(fleet.plants, scores, strict=True):
        if not plant.module:
            warehouses["", plant.plant] = [*arrivals(fleet.settings, plant.stock), *score.moves]
    return {
        (*where, item): day
        for where, moves in warehouses.items()
        for item, day in shortages(moves).items()
    }


def first_tail_takes(reactors):
    """For each item, the first day on which work in the tail of these plants could take one."""
    first = {}
    for reactor in reactors:
        for stop in (stop for stop in reactor.stops if stop.start >= reactor.days):
            for catalyst in (catalyst for catalyst in reactor.catalysts if catalyst.uses):
                day = take_day(stop.start, catalyst)
                first[catalyst.uses] = min(day, first.get(catalyst.uses, day))
    return first
