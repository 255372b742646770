"""List, score, keep the undominated, choose."""

from contextlib import closing
from weakref import WeakKeyDictionary

from denox.api import problems
from denox.api.validate.enumeration import beyond_reach
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.optimizer.core.columns import FIGURES, ColumnPool
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Master
from denox.optimizer.methods.sgo.fronts import Fronts
from denox.optimizer.methods.sgo.scoring import scored_schedules
from denox.optimizer.methods.sgo.stopping import finish_early
from denox.v1.enumeration_pb2 import EnumerateRequest

# For each set of figures, the plants of which a pool has every schedule that is undominated in it.
_Listed = dict[frozenset[int], set[int]]
_LISTED: WeakKeyDictionary[ColumnPool, _Listed] = WeakKeyDictionary()


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    problem, listed = state.problem, _LISTED.setdefault(pool, {})
    figures = _figures_that_matter(problem)
    if unlisted := _unlisted(problem, listed, figures):
        _check_reach(problem, backends)
    if state.done:
        return
    if unlisted:
        request = EnumerateRequest(fleet=problem.fleet, plants=unlisted)
        listed.setdefault(figures, set()).update(_list(request, figures, state, backends, pool))
    state.rounds += 1
    unlisted = _unlisted(problem, listed, figures)
    columns = [pool.of(plant) for plant in range(problem.plants)]
    if not all(columns[plant] for plant in set(range(problem.plants)).difference(unlisted)):
        state.raise_bound(state.value)
        return
    if not unlisted:
        state.raise_bound(Master(columns, state, backends.solver).solve_integer())
    if not state.gap_closed:
        finish_early(state, backends, columns, unlisted)


def _figures_that_matter(problem: FleetProblem) -> frozenset[int]:
    """Cost always does, as it breaks ties. Inlet tons are the same throughout a timeline."""
    matter = {*problem.priced_figures, *problem.cheapest_as_good_as(0).priced_figures}
    return frozenset(matter - {FIGURES.index("nox_inlet_tons")})


def _unlisted(problem: FleetProblem, listed: _Listed, figures: frozenset[int]) -> list[int]:
    """What is undominated in more figures includes a match for what is in fewer."""
    complete = (plants for covered, plants in listed.items() if figures <= covered)
    return sorted(set(range(problem.plants)).difference(*complete))


def _check_reach(problem: FleetProblem, backends: Backends) -> None:
    (response,) = backends.enumerate(EnumerateRequest(fleet=problem.fleet, count_only=True))
    if complaint := beyond_reach(response.count):
        advice = f"{complaint} That is beyond sgo: use pricing, which needs no such list."
        raise problems.InvalidRequestError([problems.Problem("options.method", advice)])


def _list(
    request: EnumerateRequest,
    figures: frozenset[int],
    state: SolveState,
    backends: Backends,
    pool: ColumnPool,
) -> list[int]:
    """Fill the pool. Returns the plants that were listed to their end."""
    fronts, finished = Fronts(sorted(figures), TimelineFleetBuilder(request.fleet)), []
    with closing(scored_schedules(request, backends, state.deadline)) as scored:
        for response, scores in scored:
            if not response.last:
                fronts.add(response, scores)
                continue
            finished.append(response.plant)
            if not fronts.of(response.plant):
                break  # no plan can exist
    for plant in request.plants:
        pool.add(plant, fronts.of(plant))
    return finished
