"""List, score, keep the undominated, choose."""

from contextlib import closing
from weakref import WeakKeyDictionary

from denox.api import problems
from denox.api.validate.enumeration import beyond_reach
from denox.optimizer.backends.backends import Services
from denox.optimizer.backends.timeline_fleet import Poser
from denox.optimizer.core.columns import FIGURES, ColumnPool
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import Progress
from denox.optimizer.master.master import Master
from denox.optimizer.methods.sgo.fronts import Fronts
from denox.optimizer.methods.sgo.scoring import scored_schedules
from denox.optimizer.methods.sgo.stopping import settle_early
from denox.v1.enumeration_pb2 import EnumerateRequest

# For each set of figures, the plants of which a pool has every schedule that is undominated in it.
_Listed = dict[frozenset[int], set[int]]
_LISTED: WeakKeyDictionary[ColumnPool, _Listed] = WeakKeyDictionary()


def solve(progress: Progress, services: Services, pool: ColumnPool) -> None:
    problem, listed = progress.problem, _LISTED.setdefault(pool, {})
    figures = _figures_that_matter(problem)
    if unlisted := _unlisted(problem, listed, figures):
        _check_reach(problem, services)
    if progress.done:
        return
    if unlisted:
        request = EnumerateRequest(fleet=problem.fleet, plants=unlisted)
        listed.setdefault(figures, set()).update(_list(request, figures, progress, services, pool))
    progress.rounds += 1
    unlisted = _unlisted(problem, listed, figures)
    columns = [pool.of(plant) for plant in range(problem.plants)]
    if not all(columns[plant] for plant in set(range(problem.plants)).difference(unlisted)):
        progress.raise_bound(progress.value)
        return
    if not unlisted:
        progress.raise_bound(Master(columns, progress, services.solver).choose())
    if not progress.settled:
        settle_early(progress, services, columns, unlisted)


def _figures_that_matter(problem: FleetProblem) -> frozenset[int]:
    """Cost always does, as it breaks ties. Inlet tons are the same throughout a timeline."""
    matter = {*problem.weighed, *problem.cheapest_as_good_as(0).weighed}
    return frozenset(matter - {FIGURES.index("nox_inlet_tons")})


def _unlisted(problem: FleetProblem, listed: _Listed, figures: frozenset[int]) -> list[int]:
    """What is undominated in more figures includes a match for what is in fewer."""
    complete = (plants for covered, plants in listed.items() if figures <= covered)
    return sorted(set(range(problem.plants)).difference(*complete))


def _check_reach(problem: FleetProblem, services: Services) -> None:
    (response,) = services.enumerate(EnumerateRequest(fleet=problem.fleet, count_only=True))
    if complaint := beyond_reach(response.count):
        advice = f"{complaint} That is beyond sgo: use pricing, which needs no such list."
        raise problems.InvalidRequestError([problems.Problem("options.method", advice)])


def _list(
    request: EnumerateRequest,
    figures: frozenset[int],
    progress: Progress,
    services: Services,
    pool: ColumnPool,
) -> list[int]:
    """Fill the pool. Returns the plants that were listed to their end."""
    fronts, finished = Fronts(sorted(figures), Poser(request.fleet)), []
    with closing(scored_schedules(request, services, progress.deadline)) as scored:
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
