"""All plants' models in one program, with the fleet-wide limits and shared warehouses."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.stock import Warehouse
from denox.optimizer.methods.flow.formulation.limit_rows import ROUNDING
from denox.optimizer.methods.flow.formulation.model import FlowModel
from denox.optimizer.methods.flow.formulation.names import word
from denox.optimizer.mip import Program
from denox.v1.plan_pb2 import Limit


class JointModel:
    """Its objective is in dollars, the tail's included, with no constant left out."""

    def __init__(self, models: Sequence[FlowModel], problem: FleetProblem) -> None:
        self._models, self.program = models, Program()
        self._firsts = np.cumsum([0, *(len(model.program.costs) for model in models)]).tolist()
        figures = np.vstack([model.figures for model in models])
        self.cost_usd = figures @ problem.objective
        for model, first in zip(models, self._firsts, strict=False):
            self._append(model.program, first)
        constants = sum(model.constants for model in models)
        for weights, limit, kind in zip(problem.rows, problem.limits, problem.kinds, strict=True):
            row, slack = figures @ weights, limit - weights @ constants
            unit = np.abs(row).max() or max(1.0, abs(limit))
            name = "fleet_" + Limit.Name(kind).removeprefix("LIMIT_").removeprefix("FLEET_").lower()
            rhs = slack / unit + ROUNDING
            self.program.add_row(range(len(row)), (row / unit).tolist(), "<=", rhs, name=name)
        for number, (module, warehouse) in enumerate(problem.stock.warehouses.items(), 1):
            self._add_warehouse(word(f"m{number}", module), warehouse)

    def with_flows(self, flows: Sequence[Ints]) -> Program:
        """A copy of the program in which the plants must take these flows."""
        fixed = self.program.copy()
        for flow, first in zip(flows, self._firsts, strict=False):
            fixed.add_row((first + flow).tolist(), [1.0] * len(flow), ">=", len(flow))
        return fixed

    def flows_in(self, values: Floats) -> list[Ints]:
        parts = zip(self._models, pairwise(self._firsts), strict=True)
        return [model.flow_in(values[first:end]) for model, (first, end) in parts]

    def _add_warehouse(self, name: str, warehouse: Warehouse) -> None:
        rows, names = warehouse.limits, self._models[warehouse.plants[0]].names
        networks = {self._firsts[at]: self._models[at].network for at in warehouse.plants}
        edges = np.concatenate([first + np.arange(len(n)) for first, n in networks.items()])
        by_row = np.vstack([network.stock_use(rows) for network in networks.values()]).T
        for use, item, day, sets in zip(by_row, rows.items, rows.days, rows.values, strict=True):
            if (use > 0).any():
                terms = edges[use != 0].tolist(), use[use != 0].tolist()
                self.program.add_row(*terms, "<=", sets, name=f"{name}_{names.stock(item, day)}")

    def _append(self, part: Program, first: int) -> None:
        for at, (upper, integer) in enumerate(zip(part.uppers, part.integers, strict=True)):
            name = part.names[at]
            usd = self.cost_usd[first + at]
            self.program.add_variable(usd, upper=upper, integer=integer, name=name)
        for row in part.rows:
            variables, factors = [first + own for own in row.terms], list(row.terms.values())
            self.program.add_row(variables, factors, row.sense, row.rhs, name=row.name)
