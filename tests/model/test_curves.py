import math

import numpy as np
import pytest

from denox.model import limits
from denox.model.chemistry.curves import FirstOrder, Harmonic
from denox.model.planning.dominance import undominated
from denox.v1 import plan_pb2

CURVES = [
    kind(target, slip_limit)
    for kind in (Harmonic, FirstOrder)
    for target in (0.0, 0.5, 0.92)
    for slip_limit in (0.002, 0.2, 3.0)
]


@pytest.mark.parametrize("curve", CURVES, ids=repr)
def test_removal_never_falls_and_slip_never_rises_with_rp(curve):
    rp = np.concatenate([np.linspace(0, 12, 4001), [100, 1200]])
    assert (np.diff(curve.removal(rp)) >= -1e-15).all()
    assert (np.diff(curve.slip(rp)) <= 1e-12).all()


@pytest.mark.parametrize("curve", CURVES, ids=repr)
def test_needed_rp_is_the_inverse_of_removal(curve):
    for removal in np.linspace(0, curve.target, 7):
        assert curve.removal(np.array(curve.needed_rp(removal))) == pytest.approx(removal)
    assert curve.needed_rp(curve.target + 1e-9) == math.inf


def test_the_table_has_each_limit_of_the_api_once():
    table = limits.PLANT_LIMITS + limits.WORK_LIMITS + limits.PERIOD_LIMITS + limits.FLEET_LIMITS
    by_a_solve = ["LIMIT_TAIL"]  # no simulation can tell that a plan has no continuation
    by_a_warehouse = ["LIMIT_STOCK"]  # it is relaxed by adding rows, and not by changing a field
    assert sorted([*(limit.id for limit in table), *by_a_solve, *by_a_warehouse]) == sorted(
        plan_pb2.Limit.keys()[1:]
    )


@pytest.mark.parametrize("seed", range(20))
def test_undominated_equals_comparing_every_pair(seed):
    rng = np.random.default_rng(seed)
    figures = rng.integers(0, 5, (rng.integers(1, 5), 60)).astype(float)
    points = set(map(tuple, figures.T))
    expected = [p for p in points if sum(all(np.less_equal(other, p)) for other in points) == 1]
    assert sorted(map(tuple, figures.T[undominated(figures)])) == sorted(expected)
