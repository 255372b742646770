"""Section 4.5: where even the best catalyst misses the average, cut off all catalysts together.

Only the average is judged so. More RP never harms that, though it can break other limits.
"""

import copy
from itertools import count

from denox.api.validate.ranges import MAX_CATALYSTS
from denox.model.arrays import Floats, Ints
from denox.model.plant import Plant
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import FlowModel
from denox.optimizer.methods.flow.loops import Separator, cutting_plane_method
from denox.v1.fleet_pb2 import Fleet


def multi_cuts(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    outages = model.network.plant.outages
    fleet, best = _with_best_catalyst(oracle.fleet, model.network.plant)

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


def _with_best_catalyst(fleet: Fleet, plant: Plant) -> tuple[Fleet, int | None]:
    """Return a fleet with a catalyst that no other beats at any age, and that catalyst's index.

    If the most active catalyst is not the longest lived, an imaginary one is added that is both.
    The index is None if the fleet has no catalyst or no room for another, or if catalysts differ in
    more than those two figures and none is the best.
    """
    catalysts, rp, rate = plant.catalysts, plant.slots.rp[:, 1:], plant.slots.rate[:, 1:]
    for index in range(len(catalysts.names)):
        if (rp[:, [index]] >= rp).all() and (rate[:, [index]] <= rate).all():
            return fleet, index
    own_figures = *catalysts.k0_m_per_h, *catalysts.area_m2_per_m3, *catalysts.volume_m3
    if any(own_figures) or not 0 < len(fleet.catalysts) < MAX_CATALYSTS:
        return fleet, None
    activity_pct = max(catalyst.activity_pct for catalyst in fleet.catalysts)
    life_pct = max(catalyst.life_pct for catalyst in fleet.catalysts)
    taken = {catalyst.catalyst for catalyst in fleet.catalysts}
    name = next(name for number in count() if (name := f"best {number}") not in taken)
    imagined = copy.deepcopy(fleet)
    imagined.catalysts.add(
        catalyst=name, activity_pct=activity_pct, life_pct=life_pct, price_usd_per_m3=0
    )
    return imagined, len(fleet.catalysts)


solve = cutting_plane_method(multi_cuts)
