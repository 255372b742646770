"""A lower bound on the value still to come, for every state after every stop.

It is a backward dynamic program over cells: a class of layers for each slot. A cell is given the
kindest figures of any of its states, and `oldest` is ignored, so no real schedule does better.
With finer classes the bound nears the true cost to go.

Each lens's bound is a float64 base plus a float32 table. Tables only ever add terms that are not
negative, so their rounding error is relative, and a small margin covers it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from denox.generator.choices import Choices
from denox.generator.lumps import Classes
from denox.generator.routes import Leg
from denox.generator.run_bounds import Bands, floor_rp
from denox.generator.valuation import (
    COST,
    HOURS,
    LOST_MWH,
    OUTAGE_PRICES,
    RP_HOURS,
    SAG_HOURS,
    Lenses,
    Valuation,
)
from denox.model import costs, decay, limits
from denox.model.arrays import Floats, Ints
from denox.serving.deadline import Deadline

Singles = NDArray[np.float32]

_MARGIN_PER_STOP = 4e-6
_BAND_MARGIN = 0.01  # of a band; float32 sums are off by far less


class Table(NamedTuple):
    base: Floats  # [lenses]
    rest: Singles  # [lenses, classes of slot 0, classes of slot 1, ...]


class Outlook:
    def __init__(
        self,
        valuation: Valuation,
        lenses: Lenses,
        classes: Sequence[Classes],
        bands: int,
        deadline: Deadline,
    ) -> None:
        self.valuation, self.lenses, self.classes = valuation, lenses, classes
        self._space = space = valuation.space
        binding = space.plant.min_average > 0
        self.sag_allowance = valuation.spare_removal * space.most_hours if binding else np.inf
        self._bands = Bands(space, valuation.curve, self.sag_allowance, bands)
        self._margin = 1 - _MARGIN_PER_STOP * space.routes.end
        # By stop: the bound after its work, and while more work may follow.
        self.after: dict[int, Table] = {}
        self.during: dict[int, Table] = {}
        before: dict[int, Table] = {}
        last_use = {
            leg.to: at for at, s in reversed([*enumerate(space.routes.stops)]) for leg in s.legs
        }
        for stop in reversed(range(space.routes.end)):
            if deadline.expired:
                raise TimeoutError
            legs = space.routes.stops[stop].legs
            self.after[stop] = _least([self._along(stop, leg, before.get(leg.to)) for leg in legs])
            before = {at: table for at, table in before.items() if last_use.get(at, at) < stop}
            if choices := space.choices[stop]:
                before[stop] = self._before_work(stop, choices)

    def through_lenses(self, table: Table, seen: Floats, cells: Ints) -> Floats:
        """Each lens's bound, [lenses, ...], for labels that it sees as `seen`, in these cells."""
        rest = table.rest.reshape(len(table.base), -1).take(cells, axis=1, mode="clip")
        shift = (table.base + self.lenses.offsets).reshape(-1, *[1] * cells.ndim)
        return np.asarray(seen + shift + rest * np.float64(self._margin))

    def bound(self, table: Table, seen: Floats, cells: Ints) -> Floats:
        """The least value that any completion can have; infinite if none is allowed."""
        bounds, tests = self.through_lenses(table, seen, cells), self.lenses.tests
        if tests.any():
            bounds[tests] = np.where(bounds[tests] > 0, np.inf, -np.inf)
        return np.asarray(bounds.max(axis=0))

    def _along(self, stop: int, leg: Leg, ahead: Table | None) -> Table:
        """The bound at a stop for going on by this leg."""
        classes, lenses = self.classes[stop], len(self.lenses.offsets)
        if ahead:
            base, rest, later = ahead.base, ahead.rest, self.classes[leg.to].of_origin
            for slot, samples in enumerate(classes.samples):
                rest = rest.take(later[slot, samples], axis=1 + slot)
        else:
            base, rest = np.zeros(lenses), np.zeros((lenses, *classes.shape), np.float32)
            self._rule_out_short_reserves(stop, leg, rest)
        return Table(base + self._add_run(stop, leg, rest) if leg.days else base, rest)

    def _layer_rp(self, stop: int, days: Floats, hours_later: float) -> Floats:
        """Each layer's RP some hours after a stop, [slots, origins], given `days` between stops."""
        space = self._space
        since = np.maximum(0.0, days[space.stop_of, stop]) * space.plant.hours_per_day
        return decay.aged(space.rp, space.rate, since + hours_later)

    def _per_class(self, stop: int, values: Floats, extreme: np.ufunc) -> list[Floats]:
        """The highest or lowest of `values`, [slots, origins], in each class of each slot."""
        space, classes = self._space, self.classes[stop]
        possible = np.isfinite(space.routes.fewest_days[space.stop_of, stop])
        slots, origins = np.nonzero((classes.of_origin >= 0) & possible)
        start = 0.0 if extreme is np.maximum else space.plant.slots.highest_rp
        result = np.full((len(classes.shape), max(classes.shape)), start)
        extreme.at(result, (slots, classes.of_origin[slots, origins]), values[slots, origins])
        return [row[:size] for row, size in zip(result, classes.shape, strict=True)]

    def _rule_out_short_reserves(self, stop: int, leg: Leg, rest: Singles) -> None:
        space, plant = self._space, self._space.plant
        if plant.settings.reserve_days:
            hours = leg.days * plant.hours_per_day + limits.reserve_hours(plant)
            rp = self._layer_rp(stop, space.routes.fewest_days, hours)
            most = _outer_sum(self._per_class(stop, rp, np.maximum))
            rest[:, most < floor_rp(space, self.valuation.curve) * (1 - 1e-5)] = np.inf

    def _band_of(self, stop: int, rp: Floats, extreme: np.ufunc) -> Ints:
        bands = self._bands
        shares = [
            np.minimum(part / bands.width, 4.0 * bands.count + bands.least_rp / bands.width)
            for part in self._per_class(stop, rp, extreme)
        ]
        margin = _BAND_MARGIN if extreme is np.maximum else -_BAND_MARGIN
        shares[0] = shares[0] + (1 + margin - bands.least_rp / bands.width)
        return _outer_sum(shares).astype(np.intp)

    def _add_run(self, stop: int, leg: Leg, rest: Singles) -> Floats:
        """Add a run's bound to `rest`, and return what it adds to the base."""
        space, plant, weights = self._space, self._space.plant, self.lenses.weights
        routes, shape = space.routes, self.classes[stop].shape
        first_day, hours = routes.stops[stop].restart_day, leg.days * plant.hours_per_day
        run = self._bands.bounds(hours)
        reagent = weights[:, COST, None] * costs.reagent_usd_per_hour(plant)
        paid_hours = costs.discounted_hours(plant, first_day, np.array(hours))
        base = weights[:, HOURS] * hours + reagent[:, 0] * self.valuation.curve.target * paid_hours

        # Sag saves reagent, at most at the first day's discount. Where that outweighs its price,
        # the kindest state of a cell is its weakest; for all else it is the strongest.
        sag_price = weights[:, SAG_HOURS, None] - reagent * costs.discount(plant, first_day)
        by_band = np.maximum(sag_price, 0) * run.least_sag
        by_band += reagent * costs.discount(plant, first_day + leg.days) * run.least_slip
        by_band[:, 0] = by_band[:, run.least_sag > self.sag_allowance] = np.inf
        strongest = self._layer_rp(stop, routes.fewest_days, hours)
        band = self._band_of(stop, strongest, np.maximum)
        rest += by_band.astype(np.float32).take(band, axis=1, mode="clip")
        if sag_price.min() < 0:
            most_sag = np.minimum(run.most_sag, self.sag_allowance)
            saving = np.minimum(sag_price, 0)
            base += saving[:, 0] * most_sag.max()
            if self.sag_allowance > 1.0:  # less is not worth a pass over the table
                band = self._band_of(
                    stop, self._layer_rp(stop, routes.most_days, hours), np.minimum
                )
                forgone = (saving * (most_sag - most_sag.max())).astype(np.float32)
                rest += forgone.take(band, axis=1, mode="clip")

        fan = weights[:, COST] * costs.fan_usd(plant, first_day, np.array(hours))
        base += fan * plant.slots.filled.sum()
        if fan.any() and not plant.slots.filled.all():
            added = [
                np.minimum(np.arange(size), 1.0) if not filled else np.zeros(1)
                for size, filled in zip(shape, plant.slots.filled, strict=True)
            ]
            rest += np.multiply.outer(fan.astype(np.float32), _outer_sum(added))
        if weights[:, RP_HOURS].any():
            start = self._layer_rp(stop, routes.fewest_days, 0.0)
            most = self._per_class(stop, decay.rp_hours(start, space.rate, hours), np.maximum)
            base += weights[:, RP_HOURS] * sum(part.max() for part in most)
            missed = _outer_sum([part.max() - part for part in most])
            rest += np.multiply.outer(-weights[:, RP_HOURS].astype(np.float32), missed)
        return np.asarray(base)

    def _before_work(self, stop: int, choices: Choices) -> Table:
        base, rest = self.after[stop]
        arriving = base + self.lenses.weights[:, OUTAGE_PRICES] * self.valuation.outage_price(stop)
        prices = piece_prices(self.lenses, choices).astype(np.float32)
        with_more = [rest]  # the bound with up to 0, 1, ... further pieces
        for _ in range(choices.most_pieces - bool(choices.required)):
            best = with_more[-1].copy()
            for slot, allowed in enumerate(choices.allowed):
                if allowed.any():
                    worked = self._worked(
                        stop, choices, prices, with_more[-1], slot, allowed.nonzero()[0]
                    )
                    np.minimum(best, worked, out=best)
            with_more.append(best)
        self.during[stop] = Table(base, with_more[max(0, choices.most_pieces - 1)])
        rest = with_more[max(0, choices.most_pieces - len(choices.required))]
        for slot, catalyst in choices.required:
            if not choices.allowed[slot, catalyst]:
                return Table(arriving, np.full_like(rest, np.inf))
            worked = self._worked(stop, choices, prices, rest, slot, np.array([catalyst]))
            rest = np.broadcast_to(worked, rest.shape)
        return Table(arriving, rest)

    def _worked(
        self,
        stop: int,
        choices: Choices,
        prices: Singles,
        rest: Singles,
        slot: int,
        catalysts: Ints,
    ) -> Singles:
        """The bound for putting the best of these catalysts into a slot. It broadcasts."""
        classes = self.classes[stop]
        fresh = classes.of_origin[slot, self._space.first_origin(stop) + catalysts]
        along = [len(prices), *[1] * len(classes.shape)]
        along[1 + slot] = -1
        installed = rest.take(fresh, axis=1 + slot) + prices[:, slot, catalysts].reshape(along)
        best = installed.min(axis=1 + slot, keepdims=True)
        disposal = self.lenses.weights[:, COST, None] * choices.disposal_usd[slot]
        removal = disposal if choices.may_change[slot] else disposal + np.inf
        if not self._space.plant.slots.filled[slot]:
            removal = removal.repeat(classes.shape[slot], axis=1)
            removal[:, 0] = 0.0 if choices.may_add[slot] else np.inf
        return np.asarray(best + removal.astype(np.float32).reshape(along))


def piece_prices(lenses: Lenses, choices: Choices) -> Floats:
    """The least that an addition costs through each lens, [lenses, slots, catalysts]."""
    cost, lost = lenses.weights[:, COST, None, None], lenses.weights[:, LOST_MWH, None, None]
    lost_price = cost * choices.lost_usd_per_mwh + lost
    return np.asarray(cost * choices.install_usd + lost_price * choices.lost_mwh)


def _outer_sum(parts: Sequence[Floats]) -> Singles:
    total = parts[-1].astype(np.float32)
    for part in parts[-2::-1]:
        total = np.add.outer(part.astype(np.float32), total)
    return total


def _least(tables: Sequence[Table]) -> Table:
    """The better of several ways on. Uses up the tables."""
    if len(tables) == 1:
        return tables[0]
    base, least = np.min([table.base for table in tables], axis=0), tables[0].rest
    for own_base, rest in tables:
        rest += (own_base - base).astype(np.float32).reshape(-1, *[1] * (rest.ndim - 1))
        np.minimum(least, rest, out=least)
    return Table(base, least)
