"""Extends labels by the work of one outage."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from denox.generator.choices import Choices
from denox.generator.labels import Labels
from denox.generator.outlook import Outlook, Table, piece_prices
from denox.generator.sieve import Sieve
from denox.generator.trail import Trail
from denox.generator.valuation import COST, LOST_MWH
from denox.model import costs, limits
from denox.model.arrays import Flags, Floats, Ints
from denox.serving.deadline import Deadline

_CHUNK_ENTRIES = 1 << 18  # lenses x pieces x labels that are priced at once
_OVERSHOOT = 3  # children kept for each place in the beam, as many of them will merge


class _Open(NamedTuple):
    """Labels in the middle of an outage. Their pieces go in by rising slot."""

    labels: Labels
    arrival: Ints  # the label that each was when the outage began
    last_slot: Ints
    work_days: Floats
    required_done: Ints


class Crew:
    def __init__(self, outlook: Outlook, sieve: Sieve, trail: Trail, deadline: Deadline) -> None:
        self._outlook, self._sieve, self._trail, self._deadline = outlook, sieve, trail, deadline
        self._space = outlook.valuation.space

    def outcomes(self, stop: int, choices: Choices, arrived: Labels) -> Iterator[Labels]:
        """The labels after no piece of work, after one, and so on."""
        if not choices.required:
            yield arrived
        none = np.zeros(arrived.size, np.intp)
        open_ = _Open(arrived, np.arange(arrived.size), none - 1, np.zeros(arrived.size), none)
        for piece in range(1, choices.most_pieces + 1):
            tables = self._outlook.after if piece == choices.most_pieces else self._outlook.during
            open_ = self._install(
                stop, choices, open_, self._pick(stop, choices, open_, tables[stop])
            )
            if not open_.labels.size:
                return
            yield self._finished(choices, arrived, open_)

    def _pick(self, stop: int, choices: Choices, open_: _Open, table: Table) -> Ints:
        """The most promising next pieces, each as label x pieces + piece."""
        lenses, pieces = self._outlook.lenses, choices.allowed.size
        prices = piece_prices(lenses, choices)
        chunk = max(1, _CHUNK_ENTRIES // prices.size)
        width = self._sieve.width * _OVERSHOOT
        picks, bounds = [], []
        for first in range(0, open_.labels.size, chunk):
            if first and self._deadline.expired:
                raise TimeoutError
            bound = self._bounds(stop, choices, open_, slice(first, first + chunk), prices, table)
            kept = self._sieve.keep(bound.ravel(), width)
            piece, label = np.divmod(kept, bound.shape[-1])
            picks.append((first + label) * pieces + piece)
            bounds.append(bound.take(kept))
            if len(picks) > 1 and sum(map(len, picks)) > 2 * width:
                picks, bounds = self._narrowed(picks, bounds, width)
        return picks[0] if len(picks) == 1 else self._narrowed(picks, bounds, width)[0][0]

    def _narrowed(
        self, picks: list[Ints], bounds: list[Floats], width: int
    ) -> tuple[list[Ints], list[Floats]]:
        bound = np.concatenate(bounds)
        kept = self._sieve.keep(bound, width)
        return [np.concatenate(picks)[kept]], [bound[kept]]

    def _bounds(
        self, stop: int, choices: Choices, open_: _Open, part: slice, prices: Floats, table: Table
    ) -> Floats:
        """The bound of each label with each next piece, [slots, catalysts, labels]."""
        space, outlook = self._space, self._outlook
        labels = Labels(open_.labels.state[:, part], open_.labels.totals[:, part])
        classes, first = outlook.classes[stop], space.first_origin(stop)
        shares = classes.of_origin[space.slot_column, labels.origins] * classes.strides
        fresh = classes.of_origin[:, first : first + space.catalysts] * classes.strides
        cells = (shares.sum(axis=0) - shares)[:, None] + fresh[:, :, None]
        filled, weights = labels.filled(space), outlook.lenses.weights
        disposal = weights[:, COST, None, None] * (filled * choices.disposal_usd[:, None])
        seen = ((weights @ labels.totals)[:, None] + disposal)[:, :, None] + prices[..., None]
        workable = np.where(filled, choices.may_change[:, None], choices.may_add[:, None])
        workable &= space.slot_column > open_.last_slot[part]
        if choices.oldest_first and choices.most_pieces == 1:
            workable &= self._due_slots(labels)
        allowed = workable[:, None] & choices.allowed[:, :, None]
        return np.where(allowed, outlook.bound(table, seen, cells), np.inf)

    def _due_slots(self, labels: Labels) -> Flags:
        """Under `oldest`, the slots that a single piece may go into."""
        filled, age_hours = labels.filled(self._space), labels.age_hours(self._space)
        alone = np.eye(len(filled), dtype=bool)[:, :, None]
        return ~np.array([limits.breaks_oldest_first(one, filled, age_hours) for one in alone])

    def _install(self, stop: int, choices: Choices, open_: _Open, picks: Ints) -> _Open:
        space, plant = self._space, self._space.plant
        parent, piece = np.divmod(picks, choices.allowed.size)
        slot, catalyst = np.divmod(piece, space.catalysts)
        labels, each = open_.labels.take(parent), np.arange(len(picks))
        change = (labels.origins[slot, each] > 0) | plant.slots.filled[slot]
        days_before = open_.work_days[parent]
        work_days = days_before + plant.catalysts.work_days[catalyst]
        lost_mwh = costs.lost_mwh(plant, choices.outage, work_days)
        lost_mwh -= costs.lost_mwh(plant, choices.outage, days_before)
        usd = choices.install_usd.take(piece) + change * choices.disposal_usd[slot]
        labels.totals[COST] += usd + lost_mwh * choices.lost_usd_per_mwh
        labels.totals[LOST_MWH] += lost_mwh
        labels.origins[slot, each] = space.first_origin(stop) + catalyst
        labels.age_days[slot, each] = 0
        number = space.routes.stops[stop].number
        self._trail.note_work(labels, number, slot, catalyst, change)
        done = open_.required_done[parent]
        for required_slot, required_catalyst in set(choices.required):
            done += (slot == required_slot) & (catalyst == required_catalyst)
        return _Open(labels, open_.arrival[parent], slot, work_days, done)

    def _finished(self, choices: Choices, arrived: Labels, open_: _Open) -> Labels:
        """Those whose work so far is a whole that the rules allow."""
        if not (choices.required or choices.oldest_first):
            return open_.labels
        allowed = open_.required_done == len(choices.required)
        if choices.oldest_first:
            before = arrived.take(open_.arrival)
            worked = open_.labels.origins != before.origins
            filled, age_hours = before.filled(self._space), before.age_hours(self._space)
            allowed &= ~limits.breaks_oldest_first(worked, filled, age_hours)
        return open_.labels.take(np.flatnonzero(allowed))
