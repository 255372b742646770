"""The search with one row of stock at a time at an extreme, which random prices seldom reach.

The default seeds are fleets in which that extreme decides the best schedule.
"""

import copy

import numpy as np
import pytest

from denox.rpc.deadline import Deadline
from denox.v1.generator_pb2 import PlantSearch
from tests.generator.cases import Case
from tests.oracle import seeds


def assert_best_is_not_cut_off(case):
    result, _ = case.search(PlantSearch(effort=2, ceiling=case.best + case.slack))
    case.assert_best(result, case.values.values())


@pytest.mark.parametrize("seed", seeds(0) or [1, 2, 6])
def test_a_set_may_be_worth_far_more_than_a_layer_costs(seed):
    case = copy.copy(Case("stock_dear_sets", seed))
    for row in np.flatnonzero(case.names == "stock") if case.values else ():
        case.prices = 1.0 * (case.names == "total_usd")
        case.prices[row] = 1e8
        case.set_figures(case.figures)
        assert_best_is_not_cut_off(case)
        result, _ = case.search(PlantSearch(), deadline=Deadline(at=0))
        assert result.proven_below <= case.best + case.slack


@pytest.mark.parametrize("seed", seeds(0) or [20, 21])
def test_a_limit_may_ask_for_every_set_that_any_timeline_can_leave(seed):
    whole = Case("stock_pooled", seed)
    places = np.flatnonzero(whole.names == "stock") if whole.values else ()
    for row, place in zip(whole.rows, places, strict=False):
        case, least = copy.copy(whole), min(own[place] for own in whole.figures.values())
        case.limits = dict(sorted({**whole.limits, row: least}.items()))
        case.set_figures({key: own for key, own in whole.figures.items() if own[place] == least})
        assert_best_is_not_cut_off(case)
