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
