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
