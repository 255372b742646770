"""A tabu search for good plans among known columns. It proves nothing.

With many rows, it finds in a moment the plans that take branch and bound many seconds. Each step
replaces one plant's column. Rows may be violated on the way, at a penalty that rises for as long as
they are.
"""

import random
from collections.abc import Iterator

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.rpc.deadline import Deadline

_MOST_COLUMNS = 2_000
_RISE, _FALL = 1.2, 0.95
_TABU_STEPS = (3, 12)


def better_plans(
    costs: Floats,
    rows: Floats,
    rhs: Floats,
    plant: Ints,
    duals: Floats,
    steps: int,
    deadline: Deadline,
) -> Iterator[Ints]:
    """Yield ever cheaper choices of one column for each plant that keep every row within `rhs`.

    `rows` is [rows, columns], and the columns are sorted by `plant`. The search starts from each
    plant's best column at the prices `duals`.
    """
    firsts = np.flatnonzero(np.diff(plant, prepend=-1))
    values = costs + duals @ rows
    values -= np.minimum.reduceat(values, firsts)[plant]
    least = np.flatnonzero(values == 0)
    starts = least[np.searchsorted(least, firsts)]  # a column of lowest value for each plant
    values[starts] = -1.0  # so that they are kept, however many others tie with them
    kept = np.sort(values.argsort(kind="stable")[: len(firsts) + _MOST_COLUMNS])
    unit = rows[:, kept].max(axis=1)
    unit[unit == 0] = 1.0
    # Scaled entries lie between 0 and 1, so clipping the right-hand sides changes no verdict.
    costs, plant, rhs = costs[kept], plant[kept], np.clip(rhs / unit, -1, len(firsts) + 1)
    rows = rows[:, kept] / unit[:, None]
    chosen = np.searchsorted(kept, starts)
    typical = max(float(duals @ unit) / max(1, len(unit)), 1e-3 * float(costs.max()), 1e-300)
    prices, rough_rows = duals * unit + 0.3 * typical, rows.astype(np.float32)
    rng, tabu_until, best = random.Random(len(values)), np.zeros(len(kept)), np.inf
    for step in range(steps):
        excess = rows[:, chosen].sum(axis=1) - rhs
        if (excess <= 0).all() and (cost := costs[chosen].sum()) < best:
            best = cost
            yield kept[chosen]
        prices = np.clip(prices * np.where(excess > 0, _RISE, _FALL), 3e-3 * typical, 3e3 * typical)
        others = (excess[:, None] - rows[:, chosen]).astype(np.float32)
        excesses = np.maximum(others[:, plant] + rough_rows, 0)
        scores = (
            costs
            - costs[chosen][plant]
            + typical * ((prices / typical).astype(np.float32) @ excesses)
        )
        scores[chosen] = scores[tabu_until > step] = np.inf
        if deadline.expired or scores[entering := scores.argmin()] == np.inf:
            return
        tabu_until[chosen[plant[entering]]] = step + rng.randint(*_TABU_STEPS)
        chosen[plant[entering]] = entering
