"""A linear or integer program, as plain data that does not depend on a solver."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints

Sense = Literal["<=", ">=", "=="]


class Entries(NamedTuple):
    """A sparse matrix. Entries in the same place add up."""

    rows: Ints
    columns: Ints
    values: Floats

    @classmethod
    def joined(cls, parts: Iterable["Entries"]) -> "Entries":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def shifted(self, rows: int, columns: int = 0) -> "Entries":
        return Entries(self.rows + rows, self.columns + columns, self.values)


class ProgramRow(NamedTuple):
    terms: dict[int, float]  # each variable's coefficient; none is zero
    sense: Sense
    rhs: float
    name: str = ""

    def excess(self, values: Sequence[float]) -> float:
        """By how much `values` violate the row. It is at most 0 if the row holds."""
        over = sum(values[variable] * factor for variable, factor in self.terms.items()) - self.rhs
        return {"<=": over, ">=": -over, "==": abs(over)}[self.sense]


class Program:
    """A minimisation. Variables and rows can be added after a solve, and it can be solved again.

    The solvers' tolerances are absolute, so scale rows to about 1, and the objective to between 1
    and 10,000.
    """

    def __init__(self) -> None:
        self.costs: list[float] = []
        self.uppers: list[float] = []
        self.integers: list[bool] = []
        self.names: list[str] = []  # of the variables; names are used only by model_text
        self.rows: list[ProgramRow] = []

    def add_variable(
        self, cost: float, *, upper: float = 1.0, integer: bool = True, name: str = ""
    ) -> int:
        """Add a variable from 0 to `upper`, which may be infinite. Returns its index."""
        if not (math.isfinite(cost) and upper >= 0):
            raise ValueError(f"a variable cannot have the cost {cost} and the upper bound {upper}")
        self.costs.append(float(cost))
        self.uppers.append(float(upper))
        self.integers.append(bool(integer))
        self.names.append(name)
        return len(self.costs) - 1

    def add_row(
        self,
        variables: Iterable[int],
        factors: Iterable[float],
        sense: Sense,
        rhs: float,
        *,
        name: str = "",
    ) -> int:
        """Returns the row's index. The factors of a repeated variable add up."""
        terms: dict[int, float] = {}
        for variable, factor in zip(map(int, variables), map(float, factors), strict=True):
            terms[variable] = terms.get(variable, 0.0) + factor
        if terms and not 0 <= min(terms) <= max(terms) < len(self.costs):
            raise ValueError("a row names a variable that the program does not have")
        if not (math.isfinite(rhs) and all(map(math.isfinite, terms.values()))):
            raise ValueError("a row's figures must be finite")
        nonzero = {variable: factor for variable, factor in terms.items() if factor}
        self.rows.append(ProgramRow(nonzero, sense, float(rhs), name))
        return len(self.rows) - 1

    def copy(self) -> "Program":
        other = Program()
        vars(other).update({field: list(entries) for field, entries in vars(self).items()})
        return other

    def objective(self, values: Floats) -> float:
        return float(np.dot(self.costs, values))

    def excess(self, values: Floats) -> float:
        """The largest violation of a row or of a variable's bound."""
        listed = values.tolist()
        beyond_bounds = np.maximum(values - self.uppers, -values).max(initial=0.0)
        return max([float(beyond_bounds), *(row.excess(listed) for row in self.rows)])
