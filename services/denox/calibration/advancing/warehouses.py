"""Bring each warehouse up to the new first day.

A set that has been sent for later work stays in stock. That work is locked by then, and locked work
takes its set on the first day, so the set counts once and no other work can have it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.tail import plant_end
from denox.api.fields.tables import MAX_SETS
from denox.api.validate.wording import quoted
from denox.calibration.advancing.change_log import ChangeLog
from denox.v1.fleet_pb2 import ACTION_CHANGE, Catalyst, Fleet, Outage, Plant, Stock

_ON_HAND, _ARRIVED, _PULLED, _INSTALLED = "at the old start", "arrived", "pulled", "installed"
_SENT, _SET_ASIDE = "sent", "set aside"


class _Move(NamedTuple):
    date: str
    item: str
    sets: int  # negative if they are taken
    reason: str


class _Sent(NamedTuple):
    """A set that was taken before the new start, for locked work that is still to come."""

    plant: str
    item: str
    date: str
    outage_date: str
    was_planned: bool  # whether the old horizon and tail covered the outage
    is_planned: bool  # whether the new ones do


def advance_warehouses(old: Fleet, new: Fleet, log: ChangeLog) -> None:
    """`new` has the new horizon, and its plants' outages are already advanced."""
    carrier, sharing = _Carrier(old, new), defaultdict(list)
    for plant in old.plants:
        if plant.module:
            sharing[plant.module].append(plant)
        elif staying := carrier.staying.get(plant.plant):
            rows = carrier.carry("", [plant], plant.stock, log._replace(plant=plant.plant))
            staying.ClearField("stock")
            staying.stock.extend(rows)
    new.ClearField("stock")
    for module, plants in sharing.items():
        given = [row for row in old.stock if row.module == module]
        if any(plant.plant in carrier.staying for plant in plants):
            new.stock.extend(carrier.carry(module, plants, given, log))
        else:
            log.change(f"{_warehouse(module)} is taken out with its sets: it has no plant left.")


def send_date(outage: Outage, catalyst: Catalyst) -> str:
    """The day on which work takes its set, even if that is before the horizon."""
    wait = timedelta(catalyst.turnaround_days if catalyst.uses else 0)
    return str(date.fromisoformat(outage.start_date) - wait)


class _Carrier:
    def __init__(self, old: Fleet, new: Fleet) -> None:
        self._old, self._new = old.settings, new.settings
        self._start, self._to = old.settings.horizon_start, new.settings.horizon_start
        self._catalysts = {catalyst.catalyst: catalyst for catalyst in old.catalysts}
        self.staying = {plant.plant: plant for plant in new.plants}

    def carry(
        self, module: str, plants: Sequence[Plant], given: Sequence[Stock], log: ChangeLog
    ) -> list[Stock]:
        """The rows of one warehouse as of the new start."""
        moves = [self._arrival(row) for row in given if row.from_date < self._to]
        moves += [move for plant in plants for move in self._done(plant)]
        coming = [Stock(item=r.item, sets=r.sets, from_date=r.from_date) for r in given]
        coming = [row for row in coming if row.from_date >= self._to]
        for sent in (sent for plant in plants for sent in self._sent(plant)):
            moves += self._hold(sent, coming, log._replace(plant=sent.plant))
        by_item: dict[str, list[_Move]] = defaultdict(list)
        for move in moves:
            by_item[move.item].append(move)
        rows = []
        for item, own in by_item.items():
            sets = self._count(_warehouse(module), item, own, log)
            rows += [Stock(item=item, sets=min(MAX_SETS, n)) for n in range(sets, 0, -MAX_SETS)]
            if not sets and any(row.item == item and row.from_date < self._to for row in given):
                rows.append(Stock(item=item, sets=0))  # so that the item is seen to be used up
        for row in (rows := rows + coming):
            row.module = module
        return rows

    def _arrival(self, row: Stock) -> _Move:
        reason = _ARRIVED if row.from_date > self._start else _ON_HAND
        return _Move(max(row.from_date, self._start), row.item, row.sets, reason)

    def _done(self, plant: Plant) -> Iterator[_Move]:
        """The sets that the work before the new start has pulled and installed."""
        in_slot = {slot.layer: self._catalysts.get(slot.catalyst) for slot in plant.slots}
        for outage in outages_in_horizon(plant, self._old):
            for work in outage.work if outage.start_date < self._to else ():
                out, put_in = in_slot[work.layer], self._catalysts[work.catalyst]
                in_slot[work.layer] = put_in
                if work.action == ACTION_CHANGE and out and out.leaves:
                    yield _Move(max(self._start, outage.start_date), out.leaves, 1, _PULLED)
                if put_in.uses:
                    day = max(self._start, send_date(outage, put_in))
                    yield _Move(day, put_in.uses, -1, _INSTALLED)

    def _sent(self, plant: Plant) -> Iterator[_Sent]:
        if not (advanced := self.staying.get(plant.plant)):
            return  # its work is dropped, so its sets are free again
        ends = plant_end(plant, self._old), plant_end(advanced, self._new)
        for outage in (outage for outage in advanced.outages if outage.locked):
            was_planned, is_planned = (outage.start_date < end for end in ends)
            for catalyst in (self._catalysts[work.catalyst] for work in outage.work):
                if (day := send_date(outage, catalyst)) < self._to and (was_planned or is_planned):
                    where = plant.plant, catalyst.uses, day, outage.start_date
                    yield _Sent(*where, was_planned, is_planned)

    def _hold(self, sent: _Sent, coming: list[Stock], log: ChangeLog) -> Iterator[_Move]:
        """Keep the set for its work. Work past the end takes none, so its set is postponed."""
        named = f"A set of {quoted(sent.item)} is away for the outage of {sent.outage_date}"
        day = max(self._start, sent.date)
        if not sent.is_planned:
            log.change(f"{named}, past the new end. It is listed as coming on that date.")
            coming.append(Stock(item=sent.item, sets=1, from_date=sent.outage_date))
            yield _Move(day, sent.item, -1, _SET_ASIDE)
            return
        log.change(f"{named}. It stays in stock, and that locked work takes it on the first day.")
        waiting = [r for r in coming if (r.item, r.from_date) == (sent.item, sent.outage_date)]
        if sent.was_planned:
            yield _Move(day, sent.item, -1, _SENT)
        elif sent.date < self._start and (row := next((r for r in waiting if r.sets), None)):
            row.sets -= 1
            if not row.sets:
                coming.remove(row)
            yield _Move(self._to, sent.item, 1, _ARRIVED)

    def _count(self, warehouse: str, item: str, moves: list[_Move], log: ChangeLog) -> int:
        """The sets of one item on the new first day, those that are away included."""
        sums: Counter[str] = Counter()
        for move in moves:
            sums[move.reason] += move.sets
        sets = max(0, sums.total() - sums[_SENT])
        if day := _first_shortage([move for move in moves if move.date < self._to]):
            log.warn(
                f"{warehouse} fell short of {quoted(item)} on {day}. The work is taken as done all "
                f"the same, which leaves {_sets(sets)}. Check that number."
            )
        if set(sums) - {_ON_HAND, _SENT}:
            log.change(f"{warehouse} has {_sets(sets)} of {quoted(item)}: {_account(sums)}.")
        return sets


def _first_shortage(moves: list[_Move]) -> str:
    sets = 0
    # Only the end of a day counts, so its sets come before they go.
    for move in sorted(moves, key=lambda move: (move.date, -move.sets)):
        if (sets := sets + move.sets) < 0:
            return move.date
    return ""


def _account(sums: Mapping[str, int]) -> str:
    reasons = [why for why in (_ARRIVED, _PULLED, _INSTALLED, _SET_ASIDE) if sums[why]]
    return ", ".join(f"{abs(sums[why]):,} {why}" for why in (_ON_HAND, *reasons))


def _warehouse(module: str) -> str:
    return f"The warehouse of module {quoted(module)}" if module else "Its warehouse"


def _sets(count: int) -> str:
    return f"{count:,} set{'s' * (count != 1)}"
