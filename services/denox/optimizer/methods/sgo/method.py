"""Enumerate every schedule, score it, keep the undominated ones, and let the master choose."""

import math
from contextlib import closing
from weakref import WeakKeyDictionary

from denox.api import problems
from denox.api.validate.enumeration import exceeded_limit
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import INLET, ColumnPool, values_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Master
from denox.optimizer.methods.sgo.fronts import Fronts
from denox.optimizer.methods.sgo.scoring import scored_schedules
from denox.optimizer.methods.sgo.stopping import finish_early
from denox.v1.enumeration_pb2 import EnumerateRequest
from denox.v1.fleet_pb2 import Fleet

# For each pool and each set of figures: the plants whose whole Pareto front in those figures is in
# the pool. A later solve of the same fleet need not enumerate them again.
_Listed = dict[frozenset[int], set[int]]
_LISTED: WeakKeyDictionary[ColumnPool, _Listed] = WeakKeyDictionary()


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    problem, listed = state.problem, _LISTED.setdefault(pool, {})
    figures = _figures_that_matter(problem)
    if unlisted := _unlisted(problem, listed, figures):
        check_reach(problem.fleet, backends)
    if state.done:
        return
    if unlisted:
        request = EnumerateRequest(fleet=problem.fleet, plants=unlisted)
        listed.setdefault(figures, set()).update(_list(request, figures, state, backends, pool))
    state.rounds += 1
    unlisted = _unlisted(problem, listed, figures)
    columns = [pool.of(plant) for plant in range(problem.plants)]
    if not all(columns[plant] for plant in set(range(problem.plants)).difference(unlisted)):
        state.raise_bound(math.inf)  # a plant has no feasible schedule
        return
    if not unlisted:
        state.raise_bound(Master(columns, state, backends.solver).solve_integer())
    if not state.gap_closed:
        finish_early(state, backends, columns, unlisted)


def _figures_that_matter(problem: FleetProblem) -> frozenset[int]:
    """Cost always matters, as it breaks ties. Inlet tons are the same throughout a timeline."""
    matter = {*problem.priced_figures, *problem.cheapest_as_good_as(0).priced_figures}
    return frozenset(matter - {INLET})


def _unlisted(problem: FleetProblem, listed: _Listed, figures: frozenset[int]) -> list[int]:
    """The plants still to enumerate. A front in more figures also serves for fewer of them."""
    complete = (plants for covered, plants in listed.items() if figures <= covered)
    return sorted(set(range(problem.plants)).difference(*complete))


def check_reach(fleet: Fleet, backends: Backends) -> None:
    """Refuse a fleet that has too many schedules to list."""
    (response,) = backends.enumerate(EnumerateRequest(fleet=fleet, count_only=True))
    if complaint := exceeded_limit(response.count):
        advice = f"{complaint} That is beyond sgo: use pricing, which needs no such list."
        raise problems.InvalidRequestError([problems.Problem("options.method", advice)])


def _list(
    request: EnumerateRequest,
    figures: frozenset[int],
    state: SolveState,
    backends: Backends,
    pool: ColumnPool,
) -> list[int]:
    """Fill the pool. Returns the plants that were enumerated to the end."""
    fronts, finished = Fronts(sorted(figures), state.problem, backends), []
    with closing(scored_schedules(request, backends, state.deadline)) as scored:
        for response, scores in scored:
            if not response.last:
                fronts.add(response, scores)
                continue
            finished.append(response.plant)
            # An enumeration that leaves out feasible schedules may miss one that is already known.
            known, prices = pool.of(response.plant), state.problem.objective
            lowest = values_of(fronts.of(response.plant), prices).min(initial=math.inf)
            lowest = backends.checked_bound(request.fleet, response.plant, lowest, known, prices)
            if lowest == math.inf:
                break  # no plan can exist
    for plant in request.plants:
        pool.add(plant, fronts.of(plant))
    return finished
