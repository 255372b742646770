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
from denox.optimizer.core.columns import Column
from denox.optimizer.core.plans import with_schedule
from denox.optimizer.core.state import SolveState, write_gap
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.rpc.deadline import Deadline
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.explanation_pb2 import Alternative, DatedWork, PlantChange
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Outage
from denox.v1.plan_pb2 import PlantPlan
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STATUS_OPTIMAL

_PLANTS_AT_ONCE = 1_000


@dataclass(eq=False)
class WhatIf:
    """One variant of the problem, with what is known of its best plan so far."""

    state: SolveState
    decisions: tuple[Decision, ...] = ()  # all on one plant
    # Where the objective is not cost: a plan as good as the state's that costs less, and whether
    # it is proven that none costs less still.
    cheaper: list[Column] | None = None
    is_cheapest: bool = False
    obstacles: list[Obstacle] = field(default_factory=list)  # if there is no plan

    @property
    def plan(self) -> list[Column] | None:
        return self.cheaper or self.state.plan

    @property
    def is_answered(self) -> bool:
        if self.state.status == STATUS_OPTIMAL:
            return self.state.problem.is_least_cost or self.is_cheapest
        return self.state.status == STATUS_INFEASIBLE and bool(self.obstacles)

    @property
    def subproblem(self) -> Subproblem:
        """The search of the one plant that the decisions are about."""
        return Subproblem(self.state.problem.fleet, self.decisions[0].plant, self.decisions)

    def solve(self, baseline: Baseline, deadline: Deadline) -> None:
        self.state.deadline = deadline
        baseline.solve(self.state, self.decisions)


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


def alternatives(baseline: Baseline, what_ifs: Sequence[WhatIf]) -> Iterator[Alternative]:
    """Report each what-if, with figures from the event simulator.

    A plant's figures do not depend on the other plants. So only the schedules that differ from the
    baseline's are simulated, each once.
    """
    fleet, old = baseline.problem.fleet, baseline.simulated
    differences = [baseline.differences(each.plan or baseline.plan) for each in what_ifs]
    distinct = [*{(at, c.schedule): (at, c) for some in differences for at, c in some}.values()]
    simulated: dict[tuple[int, Schedule], PlantPlan] = {}
    for first in range(0, len(distinct), _PLANTS_AT_ONCE):
        batch = distinct[first : first + _PLANTS_AT_ONCE]
        plants = baseline.backends.simulate_columns(fleet, batch).plants
        simulated.update(zip([(at, column.schedule) for at, column in batch], plants, strict=True))
    for what_if, changed in zip(what_ifs, differences, strict=True):
        answer = Alternative(status=what_if.state.status, obstacles=what_if.obstacles)
        answer.proven_cheapest = answer.status == STATUS_OPTIMAL and what_if.is_answered
        write_gap(answer, what_if.state.problem, what_if.plan, what_if.state.bound)
        if what_if.plan:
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
