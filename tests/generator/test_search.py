"""Every bound and pruning rule of the search, against a list of all schedules."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from denox.generator.pricing import levels
from denox.kernel.labeling.search import Level
from denox.rpc.deadline import Deadline
from denox.v1.generator_pb2 import Branch, Piece, PlantSearch
from tests.generator.cases import KINDS, REAL_KINDS, STOCK_KINDS, Case
from tests.oracle import seeds

_COUNTS = {
    "plain": 40,
    "mixed": 12,
    **dict.fromkeys(REAL_KINDS, 3),
    **dict.fromkeys(STOCK_KINDS, 1),
    "stock_own_pooled": 2,
}
_QUICK_STOCK = ("own_slow", "own_tail", "own_pooled", "one_slot", "shared", "chain", "same_day")
_QUICK_STOCK += ("locks", "escalation", "tail", "pooled", "together")
_SLOW = STOCK_KINDS.keys() - {f"stock_{kind}" for kind in _QUICK_STOCK}


@pytest.fixture(
    params=[
        pytest.param((kind, seed), marks=pytest.mark.slow if kind in _SLOW else ())
        for kind in KINDS | STOCK_KINDS
        for seed in seeds(_COUNTS.get(kind, 4))
    ],
    ids=lambda param: "{}-{}".format(*param),
)
def case(request):
    return Case(*request.param)


@pytest.fixture
def each_bound(monkeypatch):
    """Runs from a bound that puts all layers in one class to one that merges none."""

    def bounds():
        for cells in (1, 9, 10_000):
            level = Level(cells, 16 if cells < 10 else 512, (2, 100_000))
            narrow = level._replace(widths=(1, 0), with_tests=False)
            monkeypatch.setattr(levels, "LEVELS", (narrow, level))
            yield cells

    return bounds


def on_work(action, taken):
    outage, slot, catalyst = action
    return Branch(work=Piece(outage=outage, slot=slot, catalyst=catalyst), taken=taken)


def test_the_search_finds_the_brute_force_best(case, each_bound):
    for _ in each_bound():
        result, _ = case.search(PlantSearch(effort=1), max_schedules=3)
        case.assert_best(result, case.values.values())
        if case.rows and case.values:  # every set may earn a credit, which no branch then hides
            result, _ = case.search(PlantSearch(effort=1, ceiling=case.best + case.slack))
            case.assert_best(result, case.values.values())


def test_a_beam_of_one_label_still_gives_a_true_bound(case, each_bound):
    for _ in each_bound():
        result, _ = case.search(PlantSearch(effort=0))
        assert min([result.proven_below, *result.values]) <= case.best + case.slack


def test_no_bound_cuts_off_a_schedule_that_is_just_under_the_ceiling(case, each_bound):
    """Branches leave one schedule, so each bound along its way is held against its value."""
    rng, every = random.Random(case.seed), set().union(*map(case.actions_of, case.values))
    for _ in each_bound():
        for key in rng.sample(sorted(case.values), min(3, len(case.values))):
            setpoint, _, timeline = key
            branches = [on_work(action, action in case.actions_of(key)) for action in every]
            branches.append(Branch(setpoint=setpoint, taken=True))
            for outage in range(len(case.outage_prices)):
                branches.append(Branch(outage=outage, taken=outage in timeline))
            asked = PlantSearch(effort=1, branches=branches, ceiling=case.values[key] + case.slack)
            assert case.search(asked)[1] == [key]


def test_no_bound_cuts_off_the_best_schedule_that_works_in_just_some_outages(case, each_bound):
    rng, groups = random.Random(case.seed), {}
    for key, value in case.values.items():
        groups.setdefault(frozenset(action[0] for action in case.actions_of(key)), []).append(value)
    for _ in each_bound() if groups else ():
        worked, values = rng.choice(list(groups.items()))
        branches = [Branch(worked_outage=at, taken=at in worked) for at in set().union(*groups)]
        asked = PlantSearch(effort=1, branches=branches, ceiling=min(values) + case.slack)
        case.assert_best(case.search(asked)[0], values)


def test_a_list_stands_for_every_schedule_below_its_proof(case, each_bound):
    rng = random.Random(case.seed)
    for room in (room for _ in each_bound() for room in (2, 100_000)):
        names = {
            *case.names[case.prices > 0],
            *(n for n in dict.fromkeys(case.names) if rng.random() < 0.5),
        }
        chosen = np.isin(case.names, list(names))
        ceiling = rng.choice([*case.values.values(), math.inf])
        result, keys = case.search(
            PlantSearch(effort=1, ceiling=ceiling),
            list_by=[f"FIGURE_{name.upper()}" for name in names],
            max_schedules=room,
        )
        assert result.complete == (result.proven_below >= ceiling)
        # A list that was once full can shrink, when one late find beats several.
        wanted = sum(value < ceiling + case.slack for value in case.values.values())
        assert result.complete or 0 < len(keys) <= room < wanted
        listed = np.array([case.figures[key][chosen] for key in keys]).reshape(-1, chosen.sum())
        alike = {line: np.array([key[2] == line for key in keys]) for _, _, line in keys}
        for key, value in case.values.items():
            if value < result.proven_below - case.slack:
                own = case.figures[key][chosen]
                assert (listed <= own + 1e-7 * abs(own)).all(axis=1)[alike[key[2]]].any()


def test_a_branch_keeps_exactly_the_schedules_on_its_side(case):
    rng = random.Random(case.seed)
    actions = sorted(set().union(*map(case.actions_of, case.values)))
    action, setpoint = rng.choice(actions or [None]), rng.choice([*case.values, (0,)])[0]
    for taken in (True, False):
        sides = [(Branch(setpoint=setpoint, taken=taken), lambda key: key[0] == setpoint)]
        if action:
            sides.append((on_work(action, taken), lambda key: action in case.actions_of(key)))
            worked = Branch(worked_outage=action[0], taken=taken)
            sides.append(
                (worked, lambda key: any(at == action[0] for at, _, _ in case.actions_of(key)))
            )
        for branch, has in sides:
            result, _ = case.search(PlantSearch(effort=3, branches=[branch]))
            case.assert_best(result, [v for key, v in case.values.items() if has(key) == taken])


def test_a_branch_can_limit_the_layers_of_one_outage(case):
    counts = {key: Counter(at for at, _, _ in case.actions_of(key)) for key in case.values}
    best = min(case.values, key=case.values.get, default=None)
    for outage, layers in counts[best].most_common(1) if best else ():
        fewer = Branch(worked_outage=outage, beyond_layers=layers - 1)
        result, _ = case.search(PlantSearch(effort=3, branches=[fewer]))
        case.assert_best(result, [v for k, v in case.values.items() if counts[k][outage] < layers])


def test_a_search_stopped_at_any_point_gives_a_true_bound(case):
    for checks in range(1 + case.seed % 7, 90, 7):
        result, _ = case.search(PlantSearch(effort=2), checks)
        found = min(result.values, default=math.inf)
        assert min(result.proven_below, found) <= case.best + case.slack
        assert not result.complete or found <= case.best + case.slack


def test_a_search_with_no_time_at_all_gives_a_true_bound(case):
    result, _ = case.search(PlantSearch(), deadline=Deadline(at=0))
    assert not result.values and result.proven_below <= case.best + case.slack
