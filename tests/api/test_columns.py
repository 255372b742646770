import numpy as np
import pytest

from denox.api.convert.columns import extend_column
from denox.v1.simulator_pb2 import Scores


@pytest.mark.parametrize("copies", [1, 1000])
def test_every_violation_bit_survives(copies):
    bits, scores = np.tile(1 << np.arange(32), copies), Scores()
    extend_column(scores, "violations", [bits])
    assert Scores.FromString(scores.SerializeToString()).violations == bits.tolist()


# These fields have tags of one and of two bytes, and the sizes give lengths of up to four.
@pytest.mark.parametrize("name", ["cost_usd", "period_shares"])
@pytest.mark.parametrize("rows", [0, 1, 40, 2000, 140_000])
def test_doubles_are_appended_row_by_row(name, rows):
    table = np.random.default_rng(rows).normal(size=(rows, 3))[:, 1:]  # it is not contiguous
    scores = Scores(**{name: [7.0]})
    extend_column(scores, name, [table, table[:0], table[:1]])
    assert scores == Scores(**{name: [7.0, *table.flat, *table[:1].flat]})
