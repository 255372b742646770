import json

import pytest

from denox.client import Client


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_each_written_point_evaluates_to_its_plan(denox, folder, tmp_path, where):
    out, span = tmp_path / "out", ["--low=11e6", "--high=14e6", "--points=3"]
    done = denox("pareto", folder, *span, "--set=budget_usd=1", "--json", "--out", out, *where)
    too_low, *points = json.loads(done.out)["points"]
    assert (done.status, too_low["status"], "plan" in too_low) == (0, "STATUS_INFEASIBLE", False)
    assert [point["budget_usd"] for point in points] == [12.5e6, 14e6]
    assert names(out) == ["point-02", "point-03"]
    for name, point in zip(names(out), points, strict=True):
        assert json.loads(denox("evaluate", out / name, "--json").out)["plan"] == point["plan"]


def test_the_readable_frontier_has_each_row_once_and_a_low_end_that_works(denox, folder):
    rows = [line.split() for line in denox("pareto", folder, "--points=3").out.splitlines()]
    points = [row[0] for row in rows if row and row[0].isdigit() and row[1].startswith("$")]
    assert points == ["1", "2", "3"]
    assert rows[1][2] == "$11,998,713"
    assert (
        denox("solve", folder, "--set", "budget_usd=" + rows[1][1][1:].replace(",", "")).status == 0
    )


@pytest.mark.parametrize(("command", "name"), [("pareto", "point-07"), ("compare", "least-cost")])
def test_an_earlier_result_is_refused_before_solving(denox, folder, monkeypatch, command, name):
    monkeypatch.setattr(Client, command, lambda *_, **__: pytest.fail("it solved"))
    earlier = folder.rename(folder.with_name(name))
    done = denox(command, earlier, "--out", earlier.parent)
    assert (done.status, done.out) == (2, "")
    assert name in done.err and "--force" in done.err


@pytest.mark.parametrize("command", ["pareto", "compare"])
def test_a_fleet_with_no_plan_exits_with_3_and_writes_nothing(denox, cases, tmp_path, command):
    done = denox(command, cases / "late-outage", "--out", tmp_path / "out")
    assert (done.status, done.out.split(":")[0], names(tmp_path)) == (3, "Infeasible", [])


def test_a_low_end_above_the_high_one_is_named(denox, folder):
    done = denox("pareto", folder, "--low=2e7", "--high=1e7")
    assert (done.status, done.out, done.err[:7]) == (2, "", "--low: ")


def test_compare_shows_four_plans_by_plant_and_writes_them(denox, folder, tmp_path, where):
    done = denox("compare", folder, "--out", tmp_path / "out", *where)
    rows = [" ".join(line.split()) for line in done.out.splitlines()]
    assert (done.status, sum(row.startswith("Total") for row in rows)) == (0, 4)
    plant = rows[rows.index("Least cost") + 1]
    assert plant.startswith("1 ") and plant.endswith(" $11,998,713")
    assert len(names(tmp_path / "out")) == 4
    assert "$11,998,713" in denox("evaluate", tmp_path / "out/least-cost").out


def test_compare_says_when_no_plan_is_as_cheap_as_one_that_breaks_limits(denox, folder):
    outages = folder / "outages.csv"
    header, *rows = (line.split(",")[:3] for line in outages.read_text().splitlines())
    outages.write_text("\n".join(",".join(row) for row in [header, *rows]))
    done = denox("compare", folder)
    assert done.status == 0
    assert done.out.startswith("No plan within the limits costs as little as the current plan")
    assert "Limits that the current plan breaks" in done.out and "$11,998,713" in done.out
