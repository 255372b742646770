"""The fleet's obstacles. Its limits come back one by one, each as far as it can."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from denox.optimizer.columns import FIGURES, Pool, figures_of
from denox.optimizer.diagnosis.proposals import PRECISION, field_of, proposal
from denox.optimizer.diagnosis.questions import UndecidedError
from denox.optimizer.methods import pricing
from denox.optimizer.problem import Problem
from denox.optimizer.progress import Progress
from denox.optimizer.services import Services
from denox.serving.deadline import Deadline
from denox.v1 import plan_pb2
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet
from denox.wire.plants import with_plants

_FIGURES = {
    plan_pb2.LIMIT_GENERATION: "generation_mwh",
    plan_pb2.LIMIT_FLEET_REMOVAL: "nox_removed_tons",
    plan_pb2.LIMIT_FLEET_BUDGET: "cost_usd",
}
_GAPS = (1e-2, 1e-4, 1e-6, 0.0)  # a limit that is far off, or easily met, needs no close proof


def fleet_obstacles(fleet: Fleet, services: Services, deadline: Deadline) -> Iterator[Obstacle]:
    """Each plant must have a schedule within its own limits."""
    trial, pool = with_plants(fleet, fleet.plants), Pool(len(fleet.plants))
    for limit in _FIGURES:
        setattr(trial.settings, field_of(limit), 0)
    trial.settings.ClearField("budget_usd")
    for limit, figure in _FIGURES.items():
        field = field_of(limit)
        required = getattr(fleet.settings, field)
        if not (required or (figure == "cost_usd" and fleet.settings.HasField("budget_usd"))):
            continue
        objective = np.eye(len(FIGURES))[FIGURES.index(figure)]
        without = replace(Problem.of(with_plants(trial, trial.plants)), objective=objective)
        setattr(trial.settings, field, required)
        best = _best_short_of(required, without, Problem.of(trial), services, pool, deadline)
        if best is not None:
            obstacle = proposal(limit, "", required, best)
            setattr(trial.settings, field, obstacle.proposed)
            yield obstacle


def _best_short_of(
    required: float,
    without: Problem,
    within: Problem,
    services: Services,
    pool: Pool,
    deadline: Deadline,
) -> float | None:
    """The best figure `without` the limit, in its units; None if a plan is `within` it."""
    for gap in _GAPS:
        progress = Progress(without, gap, deadline)
        pricing.solve(progress, services, pool)
        if progress.plan and within.allows(progress.plan):
            return None
        if not (progress.plan and progress.settled):
            break
        best, bound = without.in_own_units(progress.value), without.in_own_units(progress.bound)
        if without.objective[FIGURES.index("nox_removed_tons")]:
            # In their own outages, plants take in the same NOx on every plan.
            inlet_tons = figures_of(progress.plan)[:, FIGURES.index("nox_inlet_tons")].sum()
            best, bound = 100 * best / inlet_tons, 100 * bound / inlet_tons
        if abs(best - bound) <= min(PRECISION * abs(best - required), 1e-4 * abs(best)):
            return best
    raise UndecidedError
