"""A pessimistic copy of a plant, whose best schedules leave a safety margin."""

import copy
import math

from denox.api.convert.spreads import Spreads, read_spreads
from denox.api.convert.stock import has_stock
from denox.api.convert.tail import outages_in_tail
from denox.api.validate.ranges import MIN_LIFE_HOURS
from denox.model.chemistry.decay import blockage_rate
from denox.model.properties import HG_OXIDATION
from denox.v1.fleet_pb2 import Fleet, Plant

_MIN_RP_FACTOR, _MOST_PCT = 0.001, 99.0
_NEVER_DAYS = 36_525  # a lead time that no horizon reaches
_MEAN_DELAYS = 3  # one geometric delay in 20 is longer than so many of its mean


def with_margin(fleet: Fleet, index: int, sigmas: float) -> Plant:
    """The plant in a scenario that is roughly so many standard deviations worse than planned.

    This only guides the search: sampling decides whether a schedule is safe. The calendar stays as
    it is, so the rules on work allow the same schedules.
    """
    plant = copy.deepcopy(fleet.plants[index])
    spreads = read_spreads(plant, fleet.settings)
    shortest_life = min((each.life_pct / 100 for each in fleet.catalysts), default=1.0)
    fewest_hours = max(1.0, 1.001 * MIN_LIFE_HOURS / shortest_life)
    # When an outage is late, every layer ages by the delay before any work is done.
    fastest = max((p.wear_pct / 100 for p in (*fleet.periods, *plant.periods)), default=0.0)
    late_hours = spreads.delay_days * 24 * (plant.operating_pct or 100) / 100 * max(1.0, fastest)
    loss = late_hours * sum(1 / slot.decay_hours for slot in plant.slots) / len(plant.slots)
    # Independent spreads add in squares. They are comparable because, over a layer's life, the
    # logarithm of its activity falls by about 1.
    whole = math.hypot(max(spreads.decay.values()), spreads.hours, loss)
    kept = math.exp(-sigmas * loss**2 / whole) if whole else 1.0
    plant.rp_factor = max(_MIN_RP_FACTOR, (plant.rp_factor or 1.0) * kept)
    for slot in plant.slots:
        # More hours wear a layer as faster decay does.
        wear = math.hypot(spreads.decay[slot.layer], spreads.hours)
        slot.decay_hours = max(fewest_hours, slot.decay_hours * math.exp(-sigmas * wear))
    for period in plant.periods:
        if period.max_nox_tons:
            period.max_nox_tons *= math.exp(-sigmas * spreads.hours)
    if 0 < plant.min_hg_oxidation_pct < _MOST_PCT:  # rp_factor does not act on mercury
        potential = HG_OXIDATION.total(plant.min_hg_oxidation_pct) / max(kept, _MIN_RP_FACTOR)
        plant.min_hg_oxidation_pct = min(_MOST_PCT, HG_OXIDATION.figure(potential))
    if plant.HasField("max_pressure_drop_pa"):
        _block_sooner(plant, spreads, late_hours, sigmas)
    return plant


def wary_of_sets(fleet: Fleet) -> list[Fleet]:
    """Copies whose schedules depend less on sets coming in time. There are none without stock.

    In the first, open work takes no set, so its plants' schedules can be combined in any way. In
    the second, each turnaround has days to spare.
    """
    if not has_stock(fleet):
        return []
    bought, slow = copy.deepcopy(fleet), copy.deepcopy(fleet)
    for catalyst in (each for each in bought.catalysts if each.uses):
        catalyst.lead_days = _NEVER_DAYS
    spreads = [read_spreads(plant, fleet.settings) for plant in fleet.plants]
    days = round(_MEAN_DELAYS * max(math.hypot(s.delay_days, s.set_delay_days) for s in spreads))
    for catalyst in (each for each in slow.catalysts if each.turnaround_days):
        catalyst.turnaround_days = min(_NEVER_DAYS, catalyst.turnaround_days + days)
    return [bought, *[slow] * (slow != fleet)]


def until_it_can_act(plant: Plant, fleet: Fleet) -> Plant | None:
    """A copy that ends at its first outage in the tail, after which it needs no margin."""
    for outage in outages_in_tail(plant, fleet.settings):
        ended = copy.deepcopy(plant)
        ended.retirement_date = outage.start_date
        return ended
    return None


def _block_sooner(plant: Plant, spreads: Spreads, late_hours: float, sigmas: float) -> None:
    """Pressure drop does not depend on decay. It grows with more hours, and with a late outage."""
    rates = [blockage_rate(slot.blockage_pct_per_1000h) for slot in plant.slots]
    plant.max_pressure_drop_pa *= math.exp(-sigmas * late_hours * sum(rates) / len(rates))
    for slot in plant.slots:
        faster = slot.blockage_pct_per_1000h * math.exp(sigmas * spreads.hours)
        slot.blockage_pct_per_1000h = min(_MOST_PCT, faster)
