"""Section 4.2: the flow model without the average. Its optimum is a bound, and may be a plan."""

import math

from denox.model.arrays import Floats, Ints
from denox.model.planning.schedules import Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import TOTAL, ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.core.stock import Warehouse
from denox.optimizer.master.master import Master
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import FlowModel, Network, Work
from denox.optimizer.methods.flow.formulation.joint import JointModel
from denox.optimizer.methods.flow.formulation.solving import set_objective, solve_up_to
from denox.optimizer.methods.flow.loops import Separator
from denox.optimizer.methods.flow.loops.fleet_loop import FleetLoop
from denox.optimizer.mip import Status

_TIE = 3e-8  # relative: a gain this small may be only the rounding of the plants' bounds


def solve(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    """Solve each plant alone, and all together only if that breaks a limit that they share."""
    solutions: dict[FlowModel, Floats] = {}

    def keep_solution(model: FlowModel, oracle: FeasibilityOracle) -> Separator:
        def keep(values: Floats) -> None:
            solutions[model] = values
            oracle.score([model.flow_in(values)])  # this checks the edges that the bound rests on

        return keep

    loop = FleetLoop(keep_solution, state, backends, ColumnPool(state.problem.plants))
    for _ in loop.sweeps(lambda p: math.inf if p.out_of_time or not p.rounds else -math.inf):
        loop.raise_bound(loop.bound)
    if len(solutions) < len(loop.plants) or loop.bound > loop.most_usd:
        return
    models = [plant.model for plant in loop.plants]
    alone = [model.flow_in(solutions[model]) for model in models]
    flows: list[Ints] | None = alone
    totals = sum(model.constants + solutions[model] @ model.figures for model in models)
    state.finished = not any(plant.cut_short for plant in loop.plants)
    if (state.problem.rows @ totals > state.problem.limits).any() or any(
        _falls_short(warehouse, models, alone)
        for warehouse in state.problem.stock.warehouses.values()
    ):
        flows = _solve_together(loop, solutions)
    if flows is not None:
        works = {m.network: m.network.work_of(flow) for m, flow in zip(models, flows, strict=True)}
        _present(works, state, backends, pool)


def _falls_short(warehouse: Warehouse, models: list[FlowModel], flows: list[Ints]) -> bool:
    rows = warehouse.limits
    use = sum(models[at].network.stock_use(rows)[flows[at]].sum(axis=0) for at in warehouse.plants)
    return bool((use > rows.values).any())


def _solve_together(loop: FleetLoop, solutions: dict[FlowModel, Floats]) -> list[Ints] | None:
    """Solve the joint model. The plants' own work, with more reagent, gives it a cutoff."""
    state = loop.state
    for plant in loop.plants:
        _hold_work_cost(plant.model, solutions[plant.model], plant.unscored_bound)
    joint = JointModel([plant.model for plant in loop.plants], state.problem)
    unit = set_objective(joint.program, joint.cost_usd)
    same_work = joint.with_flows([p.model.flow_in(solutions[p.model]) for p in loop.plants])
    known = solve_up_to(loop.solver, same_work, math.inf, state.deadline)
    cutoff = known.objective * (1 - _TIE)
    found = solve_up_to(loop.solver, joint.program, cutoff, state.deadline)
    state.rounds += 2
    state.finished = found.status is not Status.STOPPED
    loop.raise_bound(found.bound * unit)
    values = known.values if found.values is None else found.values
    return None if values is None else joint.flows_in(values)


def _hold_work_cost(model: FlowModel, values: Floats, bound_usd: float) -> None:
    """Add the proven bound on the plant's costs other than reagent, so it is not proven again."""
    usd = model.figures[:, TOTAL]
    least = bound_usd - usd[model.removals] @ values[model.removals]
    usd[model.removals] = 0.0
    if least > 0:
        model.add_row(usd / usd.max(), ">=", least / usd.max())


def _present(
    works: dict[Network, Work], state: SolveState, backends: Backends, pool: ColumnPool
) -> None:
    """Offer the work at its best setpoints. If it is infeasible, show it with its violations."""
    every = {
        network.index: [Schedule(setpoint, work) for setpoint in network.plant.setpoints]
        for network, work in works.items()
    }
    allowed = list(backends.feasible_columns(state.problem.fleet, every).values())
    for plant, columns in enumerate(allowed):
        pool.add(plant, columns)
    best = [min(some, key=lambda c: c.figures[TOTAL]) if some else None for some in allowed]
    if all(best):
        if state.offer([column for column in best if column]):
            return
        on_its_own = SolveState(state.problem, state.wanted_gap, backends.deadline)
        Master(allowed, on_its_own, backends.solver).solve_integer()
        state.rounds += 1
        if on_its_own.plan and state.offer(on_its_own.plan):
            return
    if not state.gap_closed:
        state.infeasible_plan = [
            column.schedule if column else Schedule(network.high_setpoint, work)
            for column, (network, work) in zip(best, works.items(), strict=True)
        ]
