"""Checks the search on schedules that it would not offer by itself.

A search that overprices a catalyst, or holds a floor too strictly, just avoids the schedules that
would show it. A probe is a copy of a plant whose outages are all locked, so it has no such choice.
"""

import copy
from itertools import chain

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.tail import list_assumed_outages
from denox.model.limits import PERIOD_LIMITS, PLANT_LIMITS
from denox.model.limits.relaxation import Holder
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import as_one_fleet
from denox.optimizer.core.columns import cost_figure, weights_of
from denox.optimizer.core.plans import columns_of
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import ACTION_ADD, ACTION_CHANGE, OUTAGE_RULE_OWN, Fleet
from denox.v1.generator_pb2 import Branch, PlantSearch

_ROOM_PCT = 1e-4  # between a probe's removal and its limits: far more than rounding
_TIGHTENED = {"min_removal_pct": "lowest_removal_pct", "min_avg_removal_pct": "avg_removal_pct"}


def check_probes(fleet: Fleet, backends: Backends, stop: Deadline) -> None:
    """Raise unless the search allows each probe, and at the event simulator's cost."""
    if stop.expired or not fleet.catalysts:
        return
    probes = _probes(fleet)
    plan = backends.simulate(probes)
    for plant, simulated in zip(probes.plants, plan.plants, strict=True):
        for limit, figure in _TIGHTENED.items():
            parts = [simulated, *([simulated.tail] if simulated.tail.HasField(figure) else [])]
            setattr(
                plant, limit, max(0.0, min(getattr(part, figure) for part in parts) - _ROOM_PCT)
            )
    if columns := columns_of(plan, probes):  # none for a catalyst that cannot come in time
        searches = [
            PlantSearch(plant=at, branches=[Branch(setpoint=column.schedule.setpoint, taken=True)])
            for at, column in columns.items()
        ]
        prices = weights_of(cost_figure(fleet.settings))
        known = [[column] for column in columns.values()]
        backends.search_columns(probes, searches, prices, stop, known=known)


def _probes(fleet: Fleet) -> Fleet:
    """A plant without limits for each catalyst, which it installs in its last outage."""
    plant = copy.deepcopy(max(fleet.plants, key=lambda plant: len(plant.outages)))
    list_assumed_outages(plant, fleet.settings)
    if plant.design_removal_pct:  # the curve must not depend on a limit that is cleared
        plant.design_rp = plant.design_rp or plant.min_rp
    for limit in PLANT_LIMITS:
        for field in limit.relaxation.fields if Holder.PLANT in limit.relaxation.holders else ():
            plant.ClearField(field)
    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    plant.setpoint, plant.season_setpoint = "high", ""
    for outage in plant.outages:
        outage.ClearField("work")
        outage.locked = True
    probes = as_one_fleet([fleet], [plant] * len(fleet.catalysts))
    probes.settings.outage_rule, probes.settings.reserve_days = OUTAGE_RULE_OWN, 0
    for period in chain(probes.periods, *(probe.periods for probe in probes.plants)):
        period.min_removal_pct = 0
        for field in ("max_nox_lb_per_mmbtu", *(limit.field for limit in PERIOD_LIMITS)):
            period.ClearField(field)
    for probe in probes.plants:  # each has a warehouse of its own, with the set that it needs
        probe.module = ""
        probe.ClearField("stock")
    probes.ClearField("stock")
    slot = max(plant.slots, key=lambda slot: bool(slot.catalyst))
    action = ACTION_CHANGE if slot.catalyst else ACTION_ADD
    for probe, catalyst in zip(probes.plants, fleet.catalysts, strict=True):
        for outage in outages_in_horizon(probe, fleet.settings)[-1:]:
            outage.work.add(action=action, layer=slot.layer, catalyst=catalyst.catalyst)
            if catalyst.uses:
                probe.stock.add(item=catalyst.uses, sets=1)
    return probes
