"""Section 4.5: where even the best catalyst misses the average, cut off all catalysts together."""

from itertools import count

from denox.api.validate.ranges import MAX_CATALYSTS
from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation.model import FlowModel
from denox.optimizer.methods.flow.formulation.network import Work
from denox.optimizer.methods.flow.loops.cutting_planes import cut_until_proven
from denox.optimizer.methods.flow.loops.plant_loop import Separator
from denox.v1.fleet_pb2 import Fleet


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    cut_until_proven(multi_cuts, state, backends, pool)


def multi_cuts(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
    outages = model.network.plant.outages
    fleet, best = _with_best_catalyst(oracle.fleet)

    def too_weak_at_best(work: Work) -> bool:
        if best is None:
            return False
        renewed = (p if outages[p.outage].locked else p._replace(catalyst=best) for p in work)
        return bool(oracle.score_in(fleet, [tuple(renewed)]).too_weak.all())

    def cut(values: Floats) -> None:
        flow = model.flow_in(values)
        work = model.network.work_of(flow)
        hopeless = oracle.score([work]).too_weak.all() and too_weak_at_best(work)
        model.eliminate(flow, any_catalyst=flow.tolist() if hopeless else ())

    return cut


def _with_best_catalyst(fleet: Fleet) -> tuple[Fleet, int | None]:
    """A fleet with a catalyst that no other beats at any age, and the index of that one.

    Where the most active is not the longest lived, it is an imagined one that is both.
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
    imagined = Fleet()
    imagined.CopyFrom(fleet)
    imagined.catalysts.add(
        catalyst=name, activity_pct=activity_pct, life_pct=life_pct, price_usd_per_m3=0
    )
    return imagined, len(fleet.catalysts)
