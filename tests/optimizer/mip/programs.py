"""Small programs whose optima are known."""

import math

import numpy as np

from denox.optimizer.mip import Program


def cover():
    """Weights 2, 3 and 4 at costs 3, 4 and 6 must reach 4: the LP pays 5.5, whole items 6."""
    program = Program()
    items = [program.add_variable(cost) for cost in (3, 4, 6)]
    program.add_row(items, [2, 3, 4], ">=", 4)
    return program


def undecided_by_dual_simplex():
    """A master's LP that HiGHS 1.16 calls Unknown. It is infeasible.

    The last row leaves columns 1 to 4 and column 5. The one before it then bars 1 and 2, and both
    others break the row before that.
    """
    program = Program()
    for cost in (0, 8544.2, 5906.6, 4446.3, 4449.9, 0, 4226.8):
        program.add_variable(cost, upper=math.inf)
    program.add_row(range(5), [1] * 5, "==", 1)
    program.add_row([5, 6], [1, 1], "==", 1)
    for *factors, rhs in [
        (0, 416.44, 103.82, 103.82, 103.82, 0, 0, 1000),
        (0, 1000, 1000, 1000, 1000, 0, 0, 1000),
        (0, 416.66, 71.077, 0, 0, 0, 0, 1000),
        (0, 403.33, 0, 0, 0, 0, 269.43, 1000),
        (94.474, 417.03, 255.18, 0, 0, 0, 682, 1000),
        (1000, 392.3, 392.3, 1000, 678.98, 0, 0, 392.3),
        (0, 413.22, 413.22, 0, 0, 396.12, 0, 396.12),
        (1000, 0, 0, 0, 0, 0, 370.82, 0),
    ]:
        program.add_row(range(7), factors, "<=", rhs)
    return program


def market_split():
    """Easy to satisfy with slack, and far too hard to prove. Its optimum is 1 by construction."""
    rng = np.random.default_rng(0)
    program = Program()
    items = [program.add_variable(0) for _ in range(60)]
    chosen = rng.integers(0, 2, 60)
    for weights in rng.integers(1, 100, (7, 60)):
        slacks = [program.add_variable(1, upper=math.inf, integer=False) for _ in range(2)]
        program.add_row(items + slacks, [*weights, 1, -1], "==", weights @ chosen)
    program.add_row([program.add_variable(1)], [1], "==", 1)
    return program
