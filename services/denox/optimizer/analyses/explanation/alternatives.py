"""The search for the best plan of a variant, and the Alternative message that reports it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from denox.api.convert.fleets import outages_in_horizon, setpoints_of, with_plants
from denox.api.convert.nox import read_levels
from denox.api.convert.plants import read_plants
from denox.api.convert.tail import outages_in_tail
from denox.model.planning.schedules import Schedule
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.parts import Part
from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.plans import with_schedule
from denox.optimizer.core.state import SolveState, write_gap
from denox.optimizer.methods.pricing.branching import Decision
from denox.rpc.deadline import Deadline
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.explanation_pb2 import Alternative, DatedWork, PlantChange
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Fleet, Outage
from denox.v1.plan_pb2 import PlantPlan
from denox.v1.solve_pb2 import STATUS_FEASIBLE, STATUS_INFEASIBLE, STATUS_OPTIMAL

_PLANTS_AT_ONCE = 1_000


@dataclass(eq=False)
class WhatIf:
    """One variant of the problem, with what is known of its best plan so far."""

    part: Part
    state: SolveState  # of the part alone
    decisions: tuple[Decision, ...] = ()  # all on one plant, which has its index in the fleet
    # Where the objective is not cost: a plan as good as the state's that costs less, and whether
    # it is proven that none costs less still.
    cheaper: list[Column] | None = None
    is_cheapest: bool = False
    obstacles: list[Obstacle] = field(default_factory=list)  # if there is no plan
    own_pool: ColumnPool | None = None  # if its plants have schedules that the part's do not

    @property
    def plan(self) -> list[Column] | None:
        return self.cheaper or self.state.plan

    @property
    def is_answered(self) -> bool:
        if self.state.status == STATUS_OPTIMAL:
            return self.state.problem.is_least_cost or self.is_cheapest
        return self.state.status == STATUS_INFEASIBLE and bool(self.obstacles)

    def solve(self, baseline: Baseline, deadline: Deadline) -> None:
        self.state.deadline = deadline
        self._solve(baseline, self.state)

    def solve_with_ties(self, baseline: Baseline, deadline: Deadline) -> None:
        """Of the plans that are best in removal or reactor potential, also find the cheapest."""
        self.solve(baseline, deadline)
        if self.state.status == STATUS_OPTIMAL and not self.is_answered:
            problem, plan = self.state.problem, self.plan or []
            state = self.part.state(deadline, problem.cheapest_as_good_as(problem.value(plan)))
            state.offer(plan)
            self._solve(baseline, state)
            self.cheaper, self.is_cheapest = state.plan or plan, state.gap_closed

    def _solve(self, baseline: Baseline, state: SolveState) -> None:
        baseline.solve(state, self.own_pool or self.part.pool, self.part.placed(self.decisions))


def round_robin(
    what_ifs: Sequence[WhatIf],
    work: Callable[[WhatIf, Deadline], None],
    deadline: Deadline,
    min_seconds: float = 0.0,
    *,
    again: bool = True,
) -> None:
    """Give each an equal share of the time. With `again`, those cut short share what is left."""
    while what_ifs and not deadline.expired:
        unfinished = []
        for done, what_if in enumerate(what_ifs):
            turn = deadline.within(max(min_seconds, deadline.remaining / (len(what_ifs) - done)))
            if not turn.expired:
                work(what_if, turn)
            if again and turn.expired:
                unfinished.append(what_if)
        what_ifs = unfinished


def alternatives(
    baseline: Baseline, what_ifs: Sequence[WhatIf], variant: Fleet | None = None
) -> Iterator[Alternative]:
    """Report each what-if, with figures from the event simulator.

    A plant's figures do not depend on the other plants. So only the schedules that differ from the
    baseline's are simulated, each once. That is in `variant`, if the plants' own limits differ.
    """
    fleet, old = variant or baseline.problem.fleet, baseline.simulated
    plans = [each.plan and baseline.whole_plan(each.part, each.plan) for each in what_ifs]
    differences = [baseline.differences(plan or baseline.plan) for plan in plans]
    distinct = [*{(at, c.schedule): (at, c) for some in differences for at, c in some}.values()]
    simulated: dict[tuple[int, Schedule], PlantPlan] = {}
    for first in range(0, len(distinct), _PLANTS_AT_ONCE):
        batch = distinct[first : first + _PLANTS_AT_ONCE]
        plants = baseline.backends.simulate_columns(fleet, batch).plants
        simulated.update(zip([(at, column.schedule) for at, column in batch], plants, strict=True))
    for what_if, plan, changed in zip(what_ifs, plans, differences, strict=True):
        state, part = what_if.state, what_if.part
        answer = Alternative(status=state.status, obstacles=what_if.obstacles)
        if plan and not (part is baseline.whole or baseline.is_optimal):
            answer.status = STATUS_FEASIBLE  # the other plants may do better
        answer.proven_cheapest = answer.status == STATUS_OPTIMAL and what_if.is_answered
        bound = state.bound + part.bound_of_rest or state.shown_bound
        write_gap(answer, state.problem, plan, bound)
        if plan:
            pairs = [(simulated[at, column.schedule], old.plants[at]) for at, column in changed]
            horizon_usd, tail_usd, answer.extra_tons, extra_rp = (
                math.fsum(getattr(after, name) - getattr(before, name) for after, before in pairs)
                for name in ("cost_usd", "tail_usd", "nox_removed_tons", "avg_rp")
            )
            answer.cost_usd, answer.extra_usd = old.cost_usd + horizon_usd, horizon_usd + tail_usd
            if old.HasField("tail"):
                answer.tail_usd, answer.extra_tail_usd = old.tail_usd + tail_usd, tail_usd
            answer.nox_removed_tons = old.nox_removed_tons + answer.extra_tons
            answer.avg_rp = old.avg_rp + extra_rp / len(old.plants)
            answer.changes.extend(_change(baseline, at, column.schedule) for at, column in changed)
        yield answer


def dated_work(outages: Iterable[Outage]) -> list[DatedWork]:
    return [DatedWork(start_date=o.start_date, work=work) for o in outages for work in o.work]


def _missing(outages: Iterable[Outage], others: Iterable[Outage]) -> list[DatedWork]:
    """The work of `outages` that `others` do not have."""
    kept = dated_work(others)
    return [work for work in dated_work(outages) if work not in kept]


def _change(baseline: Baseline, index: int, schedule: Schedule) -> PlantChange:
    fleet = baseline.problem.fleet
    before, after = baseline.planned.plants[index], with_schedule(fleet, index, schedule)
    old, new = (outages_in_horizon(plant, fleet.settings) for plant in (before, after))
    old_tail, new_tail = (outages_in_tail(plant, fleet.settings) for plant in (before, after))
    change = PlantChange(
        plant=before.plant,
        setpoint=after.setpoint if after.setpoint != before.setpoint else "",
        dropped=_missing(old, new),
        added=_missing(new, old),
        dropped_in_tail=_missing(old_tail, new_tail),
        added_in_tail=_missing(new_tail, old_tail),
    )
    if (in_season := setpoints_of(after)[1]) != setpoints_of(before)[1]:
        (model,) = read_plants(with_plants(fleet, [after]))
        if len(model.setpoints) > model.levels.size:  # it has days in the season and out of it
            change.season_setpoint = in_season
    for which in ("setpoint", "season_setpoint"):
        if name := getattr(change, which):
            setattr(change, f"{which}_value", read_levels(after, fleet).value(name))
            change.setpoint_unit = "ppm" if fleet.settings.policy == POLICY_FIXED_SLIP else "%"
    if schedule.timeline != baseline.plan[index].schedule.timeline:
        change.outage_dates.extend(outage.start_date for outage in new)
    return change
