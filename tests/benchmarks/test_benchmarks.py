import sys
from pathlib import Path

import pytest

from benchmarks import baseline
from benchmarks.baseline_plant import UnsupportedFleetError, read_plants
from benchmarks.fleets import Recipe, write_fleet
from benchmarks.measure import measure
from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.v1.solve_pb2 import SolveRequest
from tests import oracle

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe(),
        Recipe(plants=4, years=1, slots=1, catalysts=1),
        Recipe(plants=4, years=20, outages_per_year=2, slots=6, catalysts=5),
        Recipe(plants=2, years=60, outages_per_year=6, slots=12, catalysts=32),
    ],
    ids=str,
)
def test_a_generated_fleet_is_valid_and_its_plan_is_within_its_limits(recipe, tmp_path):
    write_fleet(recipe, tmp_path)
    fleet = read_fleet(tmp_path)
    check_solve(SolveRequest(fleet=fleet))
    assert (len(fleet.plants), len(fleet.catalysts)) == (recipe.plants, recipe.catalysts)
    for plant in fleet.plants:
        assert len(plant.outages) == recipe.years * recipe.outages_per_year
        assert len(plant.slots) == recipe.slots
        assert not oracle.score_plant(fleet, plant).violations


def test_the_seed_decides_the_fleet(tmp_path):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        write_fleet(Recipe(plants=2, seed=seed), tmp_path / name)
    assert read_fleet(tmp_path / "a") == read_fleet(tmp_path / "b") != read_fleet(tmp_path / "c")


def test_the_baseline_comes_a_little_below_the_true_optimum():
    result = baseline.solve(read_plants(CASES / "two-outages"))
    true_usd = oracle.best_plan(read_fleet(CASES / "two-outages")).value
    assert result.proven
    assert 0.9 * true_usd < result.cost_usd < true_usd


def test_the_baseline_refuses_a_fleet_that_it_does_not_model():
    with pytest.raises(UnsupportedFleetError, match="locked outages"):
        read_plants(CASES / "awkward")


@pytest.mark.parametrize(
    ("table", "column", "value", "named"),
    [
        ("plants", "retirement_date", "2028-01-01", "retirement_date"),
        ("plants", "rp_factor", "0.9", "rp_factor"),
        ("plants", "max_nox_lb_per_mmbtu", "0.05", "max_nox_lb_per_mmbtu"),
        ("catalysts", "lead_days", "200", "lead times"),
    ],
)
def test_the_baseline_never_passes_over_a_column_that_changes_the_problem(
    table, column, value, named, tmp_path
):
    write_fleet(Recipe(plants=1, years=2), tmp_path)
    path = tmp_path / f"{table}.csv"
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([f"{header},{column}", *(f"{row},{value}" for row in rows)]))
    with pytest.raises(UnsupportedFleetError, match=named):
        read_plants(tmp_path)


@pytest.mark.parametrize(("name", "value"), [("periods", True), ("setpoint_levels", 3)])
def test_the_baseline_refuses_periods_and_further_levels(name, value, tmp_path):
    write_fleet(Recipe(plants=1, years=2, **{name: value}), tmp_path)
    with pytest.raises(UnsupportedFleetError, match=name):
        read_plants(tmp_path)


def test_memory_is_summed_over_the_process_tree():
    hold = "import subprocess, sys, time; held = b'x' * 100_000_000"
    child = [sys.executable, "-c", f"{hold}; time.sleep(1)"]
    parent = [sys.executable, "-c", f"{hold}; subprocess.run(sys.argv[1:])", *child]
    assert measure(parent).peak_mb > 200
