import numpy as np
import pytest

from denox.optimizer.methods.sgo.merging import merged


@pytest.mark.parametrize(("figures", "spread"), [(1, 9), (2, 40), (5, 9)])
def test_batches_merge_into_the_front_that_comparing_every_pair_gives(figures, spread):
    """The points lie near a plane, so that many tie, and five figures keep over a thousand."""
    rng = np.random.default_rng(figures)
    points = rng.integers(0, spread, (figures, 2400)).astype(float)
    points[0] = rng.integers(0, 3, 2400) - points[1:].sum(axis=0)
    front = points[:, :0]
    for batch in np.split(points, [0, 1, 700, 1400, 2200], axis=1):
        staying, entering = merged(front, batch)
        front = np.hstack([front[:, staying], batch[:, entering]])
    distinct = np.unique(points, axis=1)
    beaten_by = (distinct[:, :, None] <= distinct[:, None, :]).all(axis=0).sum(axis=0) - 1
    assert sorted(front.T.tolist()) == distinct[:, beaten_by == 0].T.tolist()
    assert figures < 5 or front.shape[1] > 1024
