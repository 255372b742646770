"""A search for the best plan on other terms, and its answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.changes import changes
from denox.optimizer.core.columns import FIGURES, SIGNS, Column, figures_of
from denox.optimizer.core.state import SolveState, write_gap
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.rpc.deadline import Deadline
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.explanation_pb2 import Alternative
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STATUS_OPTIMAL


@dataclass
class WhatIf:
    state: SolveState
    decisions: tuple[Decision, ...] = ()
    cheaper: list[Column] | None = None  # a plan that is as good as the first found
    is_cheapest: bool = False
    obstacles: list[Obstacle] = field(default_factory=list)

    @property
    def plan(self) -> list[Column] | None:
        return self.cheaper or self.state.plan

    @property
    def has_no_plan(self) -> bool:
        return self.state.status == STATUS_INFEASIBLE

    @property
    def is_settled(self) -> bool:
        if self.state.status == STATUS_OPTIMAL:
            return self.state.problem.is_least_cost or self.is_cheapest
        return self.has_no_plan and bool(self.obstacles)

    def ask(self) -> Subproblem:
        """The search of the one plant that its decisions are about."""
        return Subproblem(self.state.problem.fleet, self.decisions[0].plant, self.decisions)

    def solve(self, baseline: Baseline, deadline: Deadline) -> None:
        self.state.deadline = deadline
        baseline.solve(self.state, self.decisions)

    def answer(self, baseline: Baseline) -> Alternative:
        state, problem = self.state, self.state.problem
        answer = Alternative(status=state.status, obstacles=self.obstacles)
        answer.proven_cheapest = answer.status == STATUS_OPTIMAL and self.is_settled
        write_gap(answer, problem, self.plan, state.bound)
        if plan := self.plan:
            new, old = totals(plan), totals(baseline.plan)
            answer.cost_usd, answer.nox_removed_tons = new["cost_usd"], new["nox_removed_tons"]
            answer.avg_rp = new["avg_rp"] / len(plan)
            answer.extra_usd = new["cost_usd"] - old["cost_usd"]
            answer.extra_tons = new["nox_removed_tons"] - old["nox_removed_tons"]
            answer.changes.extend(changes(baseline, plan))
        return answer


def totals(plan: Sequence[Column]) -> dict[str, float]:
    sums = figures_of(plan).sum(axis=0)[: len(FIGURES)] * SIGNS
    return dict(zip(FIGURES, sums.tolist(), strict=True))


def take_turns(
    what_ifs: Sequence[WhatIf],
    work: Callable[[WhatIf, Deadline], None],
    deadline: Deadline,
    least_seconds: float,
    *,
    again: bool = True,
) -> None:
    """Share out the time, and with `again` what is left among those that ran out of theirs."""
    while what_ifs and not deadline.expired:
        unfinished = []
        for done, what_if in enumerate(what_ifs):
            turn = deadline.within(max(least_seconds, deadline.remaining / (len(what_ifs) - done)))
            if not turn.expired:
                work(what_if, turn)
            if again and turn.expired:
                unfinished.append(what_if)
        what_ifs = unfinished
