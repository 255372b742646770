"""Several plans as workbooks or JSON files."""

import json

import pytest


@pytest.mark.parametrize(
    ("words", "ending", "name", "plan_of"),
    [
        (["pareto", "--points", 2], "xlsx", "point-02", lambda r: r["points"][1]["plan"]),
        (["compare"], "json", "least-cost", lambda r: r["least_cost"]["plan"]),
    ],
)
def test_each_plan_gets_a_file_that_evaluates_to_it(denox, folder, words, ending, name, plan_of):
    result = denox(*words, folder, "--json", "--out", folder / f"plans.{ending}")
    file = folder / f"plans-{name}.{ending}"
    assert str(file) in result.err
    again = json.loads(denox("evaluate", file, "--json").out)["plan"]
    for figure in "cost_usd", "nox_removed_tons":
        assert again[figure] == pytest.approx(plan_of(json.loads(result.out))[figure], rel=1e-12)
    assert denox(*words, folder, "--out", folder / f"plans.{ending}").status == 2


@pytest.mark.parametrize("command", ["solve", "explain", "pareto", "compare"])
def test_only_a_proof_says_that_there_is_no_plan(denox, cases, tmp_path, command):
    words = command, cases / "late-outage", "--out", tmp_path / "out"
    stopped = denox(*words, "--time-limit", 1e-6)
    assert stopped.status == 3
    assert "No plan within the limits was found yet, so nothing was written" in stopped.err
    assert "There is no plan within the limits, so nothing was written" in denox(*words).err


def test_a_cutoff_that_no_plan_beats_does_not_deny_that_there_are_plans(denox, folder):
    result = denox("solve", folder, "--cutoff", 1, "--out", folder / "out")
    assert "No plan was found that meets all that was asked" in result.err
