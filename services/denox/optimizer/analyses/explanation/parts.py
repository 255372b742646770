"""The plants that a what-if can affect. The others keep their schedules, and are not solved."""

from collections.abc import Sequence
from dataclasses import dataclass

from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.branching import Decision
from denox.rpc.deadline import Deadline


@dataclass(eq=False)
class Part:
    """Plants that nothing links to the rest of the fleet, as a problem of their own."""

    plants: Sequence[int]  # their indexes in the fleet
    problem: FleetProblem
    plan: list[Column]  # their share of the plan that is explained
    pool: ColumnPool
    bound: float  # no plan of theirs has a lower value
    gap: float  # a what-if within this gap leaves the whole fleet within its own
    bound_of_rest: float = 0.0

    def state(self, deadline: Deadline, problem: FleetProblem | None = None) -> SolveState:
        return SolveState(problem or self.problem, self.gap, deadline)

    def place(self, plant: int) -> int:
        """The plant's index in this part, from that in the fleet."""
        return self.plants.index(plant)

    def placed(self, decisions: Sequence[Decision]) -> tuple[Decision, ...]:
        return tuple(each._replace(plant=self.place(each.plant)) for each in decisions)

    def with_column(self, plant: int, column: Column) -> list[Column]:
        return [
            column if at == plant else old for at, old in zip(self.plants, self.plan, strict=True)
        ]
