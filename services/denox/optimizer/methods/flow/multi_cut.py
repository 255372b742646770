"""Section 4.5: where even the best catalyst misses the average, cut off all catalysts together."""

import copy
from itertools import count

from denox.api.validate.ranges import MAX_CATALYSTS
from denox.model.arrays import Floats, Ints
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import FlowModel
from denox.optimizer.methods.flow.loops import Separator, cutting_plane_method
from denox.v1.fleet_pb2 import Fleet


def multi_cuts(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    outages = model.network.plant.outages
    fleet, best = _with_best_catalyst(oracle.fleet)

    def too_weak_at_best(flow: Ints) -> bool:
        """Whether the flow misses the average even with the best catalyst in all unlocked work."""
        if best is None:
            return False
        work = model.network.work_of(flow)
        renewed = (p if outages[p.outage].locked else p._replace(catalyst=best) for p in work)
        return bool(oracle.score_in(fleet, tuple(renewed)).too_weak.all())

    def separate(values: Floats) -> None:
        flow = model.flow_in(values)
        hopeless = oracle.score([flow]).too_weak.all() and too_weak_at_best(flow)
        model.eliminate(flow, any_catalyst=flow.tolist() if hopeless else ())

    return separate


def _with_best_catalyst(fleet: Fleet) -> tuple[Fleet, int | None]:
    """Return a fleet with a catalyst that no other beats at any age, and that catalyst's index.

    If the most active catalyst is not the longest lived, an imaginary one is added that is both.
    The index is None if the fleet has no catalyst, or no room for another.
    """
    activity_pct = max((catalyst.activity_pct for catalyst in fleet.catalysts), default=0.0)
    life_pct = max((catalyst.life_pct for catalyst in fleet.catalysts), default=0.0)
    for index, catalyst in enumerate(fleet.catalysts):
        if (catalyst.activity_pct, catalyst.life_pct) == (activity_pct, life_pct):
            return fleet, index
    if not 0 < len(fleet.catalysts) < MAX_CATALYSTS:
        return fleet, None
    taken = {catalyst.catalyst for catalyst in fleet.catalysts}
    name = next(name for number in count() if (name := f"best {number}") not in taken)
    imagined = copy.deepcopy(fleet)
    imagined.catalysts.add(
        catalyst=name, activity_pct=activity_pct, life_pct=life_pct, price_usd_per_m3=0
    )
    return imagined, len(fleet.catalysts)


solve = cutting_plane_method(multi_cuts)
