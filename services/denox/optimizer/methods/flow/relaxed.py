"""Section 4.2: the flow model without the average. Its optimum is a bound, and may be a plan."""

import math

from denox.model.arrays import Floats, Ints
from denox.model.schedules import Schedule
from denox.optimizer.columns import Column, Pool
from denox.optimizer.master import Master
from denox.optimizer.methods.flow.fleet_loop import FleetLoop
from denox.optimizer.methods.flow.joint import JointModel
from denox.optimizer.methods.flow.judge import Judge
from denox.optimizer.methods.flow.model import FlowModel
from denox.optimizer.methods.flow.network import HIGH, LOW
from denox.optimizer.methods.flow.plant_loop import Cut
from denox.optimizer.methods.flow.solving import set_objective, solve_up_to
from denox.optimizer.progress import Progress
from denox.optimizer.services import Services
from denox.optimizer.solver import Status


def solve(progress: Progress, services: Services, pool: Pool) -> None:
    """Solve each plant alone, and all together only if that breaks a fleet-wide limit."""
    solutions: dict[FlowModel, Floats] = {}

    def keep_solution(model: FlowModel, _: Judge) -> Cut:
        return lambda values: solutions.update({model: values})

    fleet = FleetLoop(keep_solution, progress, services, Pool(progress.problem.plants))
    for _ in fleet.sweeps(lambda p: math.inf if p.out_of_time or not p.rounds else -math.inf):
        fleet.raise_bound(fleet.bound)
    if len(solutions) < len(fleet.plants) or fleet.bound > fleet.budget_usd:
        return
    models = [plant.model for plant in fleet.plants]
    flows: list[Ints] | None = [model.flow_in(solutions[model]) for model in models]
    totals = sum(model.constants + solutions[model] @ model.figures for model in models)
    progress.finished = not any(plant.cut_short for plant in fleet.plants)
    if (progress.problem.rows @ totals > progress.problem.limits).any():
        flows = _solve_together(JointModel(models, progress.problem), fleet)
    if flows is not None:
        _judge(models, flows, progress, services, pool)


def _solve_together(joint: JointModel, fleet: FleetLoop) -> list[Ints] | None:
    unit = set_objective(joint.program, joint.cost_usd)
    solution = solve_up_to(fleet.solver, joint.program, math.inf, fleet.progress.deadline)
    fleet.progress.rounds += 1
    fleet.progress.finished = solution.status is not Status.STOPPED
    fleet.raise_bound(solution.bound * unit)
    return None if solution.values is None else joint.flows_in(solution.values)


def _judge(
    models: list[FlowModel], flows: list[Ints], progress: Progress, services: Services, pool: Pool
) -> None:
    """Offer the work at its best setpoints, or else show it with what it breaks."""
    works = [model.network.work_of(flow) for model, flow in zip(models, flows, strict=True)]
    both = {at: [Schedule(LOW, work), Schedule(HIGH, work)] for at, work in enumerate(works)}
    allowed: list[list[Column]] = list(services.allowed(progress.problem.fleet, both).values())
    for plant, columns in enumerate(allowed):
        pool.add(plant, columns)
    cheapest = [min(some, key=lambda c: c.figures[0]) if some else None for some in allowed]
    if all(cheapest):
        if progress.offer([column for column in cheapest if column]):
            return
        on_its_own = Progress(progress.problem, progress.wanted_gap, services.deadline)
        Master(allowed, on_its_own, services.solver).choose()
        progress.rounds += 1
        if on_its_own.plan and progress.offer(on_its_own.plan):
            return
    if not progress.settled:
        progress.draft = [c.schedule if c else both[at][HIGH] for at, c in enumerate(cheapest)]
