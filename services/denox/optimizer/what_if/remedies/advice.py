"""Adds to a diagnosis's obstacles their remedies, and whether the tail causes them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from denox.api.convert.tail import outages_in_tail
from denox.optimizer.solve.continuation import without_tail
from denox.optimizer.what_if.changes import remedy_of
from denox.optimizer.what_if.links import lasting_groups, part_of
from denox.optimizer.what_if.obstacles.proposals import write_messages
from denox.optimizer.what_if.plant_queries import in_step
from denox.optimizer.what_if.remedies import levers
from denox.optimizer.what_if.remedies.cases import Case, Cases, Relaxed
from denox.optimizer.what_if.remedies.levers import Lever
from denox.optimizer.what_if.remedies.search import smallest_changes
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.v1.diagnosis_pb2 import InputChange, Obstacle
from denox.v1.fleet_pb2 import Fleet

Kind = Callable[[Case], list[Lever]]

# In the order in which they are advised.
_KINDS: tuple[Kind, ...] = (
    levers.unlocks,
    levers.more_layers,
    levers.any_layer,
    levers.own_budgets,
    levers.lead_times,
    levers.more_sets,
    levers.extra_outages,
    levers.higher_aims,
    levers.more_slip,
)
_KIND_SHARE = 0.7  # of the time that is left, so that a slow kind leaves some for the others


class _Group(NamedTuple):
    """Obstacles whose changes one remedy replaces: those of a plant, or any other one."""

    obstacles: list[Obstacle]
    case: Case


def add_advice(fleet: Fleet, obstacles: Sequence[Obstacle], solver: VariantSolver) -> bool:
    """Returns whether the search was finished. What it has found stays, also if it raises."""
    cases, owners = Cases(fleet, obstacles), dict[int | str, list[Relaxed]]()
    for each in cases.relaxed:
        owners.setdefault(each.obstacle.plant or each.place, []).append(each)
    finished = not fleet.settings.lookahead_years or _blame_the_tail(cases, solver)
    for own in owners.values():
        write_messages([each.obstacle for each in own])
    for shortage in cases.shortages:
        write_messages([shortage])
    kept = ([e for e in own if e.limit.relaxation.on_performance] for own in owners.values())
    groups = [_group(some, cases, solver) for some in kept if some]
    groups += [_Group([each], cases.without_sets(each)) for each in cases.shortages]
    for kind in _KINDS:
        in_its_time = solver._replace(deadline=solver.deadline.share(_KIND_SHARE))
        finished &= _add_remedies(groups, kind, in_its_time)
    for kind in (levers.unlocks_of_empty_outages, _all_kinds):
        groups = [group for group in groups if not group.obstacles[0].remedies]
        finished &= _add_remedies(groups, kind, solver)
    return finished


def _group(kept: Sequence[Relaxed], cases: Cases, solver: VariantSolver) -> _Group:
    fleet, names = cases.with_limits(kept)
    if len(linked := lasting_groups(fleet)) > 1:  # only some may miss a period's floor
        have_plans = solver.have_plans({at: part_of(fleet, some) for at, some in enumerate(linked)})
        if len(have_plans) < len(linked):
            raise UndecidedError
        fleet = part_of(
            fleet, [p for at, some in enumerate(linked) if not have_plans[at] for p in some]
        )
    return _Group([each.obstacle for each in kept], Case(fleet, names))


def _all_kinds(case: Case) -> list[Lever]:
    kinds = [some for kind in reversed(_KINDS) if (some := kind(case))]
    return [lever for some in kinds for lever in some] if len(kinds) > 1 else []


def _add_remedies(groups: Sequence[_Group], kind: Kind, solver: VariantSolver) -> bool:
    searches = []
    for obstacles, case in groups:
        kept = {(o.plant, o.field, o.module, o.item) for o in obstacles}
        free = [each for each in kind(case) if _target(each.change) not in kept]
        searches.append(smallest_changes(case.fleet, free))
    results = in_step(searches, solver.have_plans)
    for (obstacles, case), found in zip(groups, results, strict=True):
        first = obstacles[0]
        if found is not None and kind is levers.unlocks:
            first.ClearField("remedies")  # that of unlock_instead took no account of a pool
        first.remedies.extend(remedy_of(each, case.fleet, first.plant) for each in found or ())
        write_messages(obstacles)
    return None not in results


def _target(change: InputChange) -> tuple[str, str, str, str]:
    return change.plant, change.field, change.stock.module, change.stock.item


def _blame_the_tail(cases: Cases, solver: VariantSolver) -> bool:
    obstacles = [each.obstacle for each in cases.relaxed] + cases.shortages
    asked = [cases.with_limits([each]) for each in cases.relaxed]
    asked += map(cases.without_sets, cases.shortages)
    can_be_met = solver.have_plans({at: without_tail(c.fleet) for at, c in enumerate(asked)})
    for at in filter(can_be_met.get, can_be_met):
        obstacle, case = obstacles[at], asked[at]
        obstacle.in_tail = True
        obstacle.shortfall += " The tail is the cause: over the horizon alone the limit can be met."
        tails = (outages_in_tail(plant, case.fleet.settings) for plant in case.plants)
        if assumed := [outage.start_date for tail in tails for outage in tail if outage.assumed]:
            some = "Its outages" if obstacle.plant else "Some outages"
            obstacle.shortfall += f" {some} from {min(assumed)} on are assumed."
    return len(can_be_met) == len(asked)
