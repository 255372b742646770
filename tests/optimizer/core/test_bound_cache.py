import numpy as np
import pytest

from denox.optimizer.core.bound_cache import BoundCache


@pytest.mark.parametrize("directions", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_a_carried_bound_is_true_and_is_exact_where_the_best_stays_the_same(seed, directions):
    rng = np.random.default_rng(seed)
    sizes = np.array([1e7, 1e4, 1e8, 3, 1e4])
    figures = rng.normal(size=(12, 6, 5)) * sizes  # [plants, schedules, figures]
    rows = rng.random((directions, 5)) / sizes
    cache, exact = BoundCache(12), 0
    earlier = []
    for _ in range(30):
        prices = rng.random(directions) * 10 ** rng.uniform(-3, 3) @ rows
        if earlier and rng.random() < 0.4:
            prices = rng.random(2) @ np.array(earlier)[rng.integers(len(earlier), size=2)]
        least, bound = (figures @ prices).min(axis=1), cache.least_at(prices, sizes)
        rounding = 1e-11 * (prices @ sizes)
        assert (bound <= least + rounding).all()
        exact += (bound >= least - rounding).sum()
        cache.add(prices, least)
        earlier.append(prices)
    assert exact > 30
