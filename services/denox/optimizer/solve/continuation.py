"""Scores the plan that a fleet holds. With a tail, that takes a solve for its continuation."""

import copy
import math
from collections.abc import Iterator, Sequence

from denox.api.convert.fleets import with_plants
from denox.api.convert.tail import tail_end
from denox.model.limits import FLEET_LIMITS
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.core.problem import LEAST_GAP, FleetProblem
from denox.optimizer.core.state import DEFAULT_GAP, SolveState
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import LIMIT_OUTAGE_UNDER_WAY, LIMIT_SLOT, LIMIT_TAIL, Plan, Tail

MOST_SECONDS = 30.0
# Once it is within the default gap, the solve goes on for this long towards the exact figure.
_EXACT_SECONDS = 1.0


def score_given_plan(
    fleet: Fleet, backends: Backends, stop: Deadline | None = None, **details: bool
) -> Plan:
    """`details` are the `trace` and `events` of Simulate. The solve ends at `stop`, or sooner."""
    if not fleet.settings.lookahead_years:
        return backends.simulate(fleet, **details)
    stop = (stop or backends.deadline).within(min(MOST_SECONDS, backends.deadline.remaining / 3))
    problem = FleetProblem.of(_tail_only(fleet))
    state = _solve(problem, backends, stop)
    if not state.plan:
        return _without_continuation(fleet, state, backends, details)
    backends.simulate_plan(problem, state.plan)  # a cross-check, without the horizon's limits
    plan = backends.simulate(_continued(fleet, state.plan), **details)
    plan.tail.bound_usd = max(0.0, plan.tail_usd - (state.value - state.bound))
    if state.value - state.bound > DEFAULT_GAP * state.value:
        plan.tail.unproven = True
        plan.warnings.append(
            "The continuation of the given plan is not proven to be its cheapest. Its tail costs "
            f"from ${plan.tail.bound_usd:,.0f} to ${plan.tail_usd:,.0f}."
        )
    return plan


def without_tail(fleet: Fleet) -> Fleet:
    """A copy that ends with its horizon. A reserve that follows a tail goes with it."""
    cut = copy.deepcopy(fleet)
    if cut.settings.lookahead_years:
        cut.settings.lookahead_years, cut.settings.reserve_days = 0, 0
    return cut


def _tail_only(fleet: Fleet) -> Fleet:
    """A copy in which only the tail's work is open, and only its cost counts."""
    given = copy.deepcopy(fleet)
    settings = given.settings
    settings.tail_only, settings.objective = True, fleet_pb2.OBJECTIVE_MIN_COST
    settings.outage_rule, settings.change_penalty_usd = fleet_pb2.OUTAGE_RULE_OWN, 0
    for limit in FLEET_LIMITS:
        settings.ClearField(limit.field)
    return given


def _solve(problem: FleetProblem, backends: Backends, stop: Deadline) -> SolveState:
    pool = ColumnPool(problem.plants)
    state = SolveState(problem, DEFAULT_GAP if problem.is_coupled else LEAST_GAP, stop)
    pricing.solve(state, backends, pool)
    if state.plan and state.gap_closed and state.wanted_gap > LEAST_GAP:
        state.wanted_gap, state.deadline = LEAST_GAP, stop.within(_EXACT_SECONDS)
        if not state.done:
            pricing.solve(state, backends, pool)
    return state


def _continued(fleet: Fleet, columns: Sequence[Column]) -> Fleet:
    """A copy of the fleet with the columns' work in its tail, and its own in the horizon."""
    planned = with_schedules(_tail_only(fleet), [column.schedule for column in columns])
    for plant, given in zip(planned.plants, fleet.plants, strict=True):
        plant.setpoint, plant.season_setpoint = given.setpoint, given.season_setpoint
        for outage, listed in zip(plant.outages, given.outages, strict=False):
            if listed.start_date < fleet.settings.horizon_end:
                outage.CopyFrom(listed)
    return with_plants(fleet, planned.plants)


def _without_continuation(
    fleet: Fleet, state: SolveState, backends: Backends, details: dict[str, bool]
) -> Plan:
    """The plan over the horizon alone, with the reason why it has no tail."""
    plan = backends.simulate(without_tail(fleet), **details)
    plan.ClearField("tail_usd")
    plan.tail.CopyFrom(
        Tail(start_date=fleet.settings.horizon_end, end_date=tail_end(fleet.settings))
    )
    causes = {
        part.plant: f" From {breach.date}, before any can be done, {breach.reason}."
        for part in plan.plants
        if "" < (breach := part.later_breach).date < plan.tail.end_date
    }
    _clear_outlook(plan)
    if any(each.limit in (LIMIT_SLOT, LIMIT_OUTAGE_UNDER_WAY) for each in plan.violations):
        plan.warnings.append("The given plan has work that cannot be done, so it has no tail.")
    elif state.bound < math.inf:
        plan.tail.unproven, plan.tail.bound_usd = True, max(0.0, state.bound - plan.cost_usd)
        plan.warnings.append(
            "No continuation of the given plan through the tail was found in time, and no proof "
            "that it has none."
        )
    else:
        for plant in _infeasible_plants(state, backends) or [""]:
            message = (
                f"{f'Plant {plant}' if plant else 'The fleet'} cannot keep to its limits after "
                f"{plan.tail.start_date} at these setpoints, whatever work is done in the tail."
            )
            message += causes.get(plant, "") + "".join(_shortages_left(plan, plant))
            plan.violations.add(limit=LIMIT_TAIL, plant=plant, message=message)
    return plan


def _shortages_left(plan: Plan, plant: str) -> Iterator[str]:
    """A sentence for each item that the horizon leaves short, for one plant or for the fleet."""
    for warehouse in plan.warehouses:
        if plant and list(warehouse.plants) != [plant]:
            continue
        owner = (
            f'module "{warehouse.module}"' if warehouse.module else f"plant {warehouse.plants[0]}"
        )
        for item, sets in {level.item: level.sets for level in warehouse.levels}.items():
            if sets < 0:
                yield (
                    f" The warehouse of {owner} ends the horizon {-sets:,} set{'s' * (sets < -1)} "
                    f'of "{item}" short, and may not be short in the tail.'
                )


def _clear_outlook(plan: Plan) -> None:
    """Take out what the simulator says only because it was given a fleet with no tail."""
    if any(scored.HasField("later_breach") for scored in plan.plants):
        del plan.warnings[-1]
    for scored in plan.plants:
        for field in ("decay_margin_pct", "decay_margin_limit", "later_breach"):
            scored.ClearField(field)


def _infeasible_plants(state: SolveState, backends: Backends) -> list[str]:
    """The plants that provably have no continuation, even when taken alone."""
    fleet, prices = state.problem.fleet, state.problem.objective
    alone = [Subproblem(fleet, index) for index in range(len(fleet.plants))]
    found = solve_subproblems(alone, prices, backends, state.deadline, feasibility_only=True)
    return [p.plant for p, each in zip(fleet.plants, found, strict=True) if each.bound == math.inf]
