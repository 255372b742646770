"""The best plans that exclude some work, each found by the cheapest method that proves it.

In rising order of effort: a search of the one plant, a search of it at the baseline's dual prices,
and a solve of all the plants that are linked to it.
"""

import math
from collections.abc import Mapping, Sequence

from denox.optimizer.analyses.explanation.alternatives import WhatIf, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.repricing import Repricing
from denox.optimizer.core.columns import Column
from denox.optimizer.methods.pricing.branching import Decision, subjects
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.what_if.obstacles.excluded_work import joint_obstacles, own_obstacles
from denox.optimizer.what_if.solves import VariantSolver
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STATUS_OPTIMAL

Exclusions = tuple[Decision, ...]  # all on one plant


def solve_with_exclusions(
    baseline: Baseline,
    weaker: Mapping[Exclusions, Sequence[Exclusions]],
    repricing: Repricing,
    deadline: Deadline,
) -> dict[Exclusions, WhatIf]:
    """A what-if for each key of `weaker`, and for each of its values, which exclude no more.

    A weaker one is a relaxation, so it is solved first and passes on its bound and perhaps its
    plan. Every what-if gets its quick bound and plan before any gets a solve of its part.
    """

    def new(excluded: Exclusions) -> WhatIf:
        part = baseline.part_of[excluded[0].plant]
        return WhatIf(part, part.state(deadline), excluded)

    pairs = [(whole, less) for whole, some in weaker.items() for less in some if less != whole]
    solver, first = _Solver(baseline, repricing), {less: new(less) for _, less in pairs}
    for what_if in first.values():
        what_if.state.raise_bound(what_if.part.bound)
    solver.search_plants([*first.values()], deadline.share(1 / 2))
    later = {whole: new(whole) for whole in weaker}
    for whole, less in pairs:
        _inherit(later[whole], first[less])
    solver.search_plants([*later.values()], deadline.share(2 / 3))
    solver.finish([*first.values()], deadline.share(1 / 2))
    what_ifs = first | later
    for whole, less in pairs:
        _inherit(later[whole], relaxation := first[less])
        if relaxation.is_answered and _respects(relaxation.plan, later[whole]):
            what_ifs[whole] = relaxation
    solver.finish([*what_ifs.values()], deadline)
    return what_ifs


def _inherit(what_if: WhatIf, relaxation: WhatIf) -> None:
    what_if.state.raise_bound(relaxation.state.bound)
    if (plan := relaxation.state.plan) and _respects(plan, what_if):
        what_if.state.offer(plan)


def _respects(plan: Sequence[Column] | None, what_if: WhatIf) -> bool:
    part, work = what_if.part, {decision.subject for decision in what_if.decisions}
    place, pooled = part.place(what_if.decisions[0].plant), part.problem.pooled_outages
    return plan is not None and work.isdisjoint(subjects(plan[place].schedule, pooled))


class _Solver:
    def __init__(self, baseline: Baseline, repricing: Repricing) -> None:
        self._baseline, self._repricing = baseline, repricing
        self._problem, self._backends = baseline.problem, baseline.backends
        self._infeasible_alone: set[WhatIf] = set()

    def search_plants(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """Search only the plant concerned, which is a proof unless a coupling limit binds."""
        open_ = [what_if for what_if in what_ifs if what_if.state.status != STATUS_OPTIMAL]
        asked = [self._subproblem(what_if) for what_if in open_]
        results = solve_subproblems(asked, self._problem.objective, self._backends, deadline)
        for what_if, (column, bound) in zip(open_, results, strict=True):
            part, plant = what_if.part, what_if.decisions[0].plant
            if column:
                part.pool.add(part.place(plant), [column])
                what_if.state.offer(part.with_column(plant, column))
            if bound == math.inf:
                self._infeasible_alone.add(what_if)
            else:
                bound += self._baseline.bound_without(part, [plant])
            what_if.state.raise_bound(bound)
        self._repricing.solve([each for each in open_ if not each.state.gap_closed], deadline)

    def finish(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """Diagnose the plants that have no schedule, and solve the parts for the other what-ifs."""
        infeasible = [w for w in what_ifs if w in self._infeasible_alone and not w.obstacles]
        asked, solver = (
            [*map(self._subproblem, infeasible)],
            VariantSolver(self._backends, deadline),
        )
        for what_if, obstacles in zip(infeasible, own_obstacles(asked, solver), strict=True):
            what_if.obstacles = obstacles
        open_ = [w for w in what_ifs if not w.is_answered and w not in self._infeasible_alone]
        round_robin(open_, self._solve_part, deadline, self._baseline.seconds)

    def _subproblem(self, what_if: WhatIf) -> Subproblem:
        """The search of the one plant that the decisions are about."""
        return Subproblem(self._problem.fleet, what_if.decisions[0].plant, what_if.decisions)

    def _solve_part(self, what_if: WhatIf, deadline: Deadline) -> None:
        what_if.solve_with_ties(self._baseline, deadline)
        if what_if.state.status == STATUS_INFEASIBLE and not what_if.obstacles:
            part = what_if.part
            solver = VariantSolver(self._backends, deadline, part.placed(what_if.decisions))
            what_if.obstacles = joint_obstacles(part.problem.fleet, solver, part.pool)
