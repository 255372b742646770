import re
import shutil
import sys
from xml.etree import ElementTree

import pytest

from benchmarks.baseline import evenly_spaced
from benchmarks.baseline_plant import read_plants
from benchmarks.fleets import Recipe
from benchmarks.measure import DENOX, REPOSITORY, Measurement, measure
from benchmarks.service.durability import grown
from benchmarks.speed import goals, own, phases, stock, sweeps, variants
from benchmarks.speed.bench import TOY, Bench
from benchmarks.speed.runs import RefusedError, Run, proven
from benchmarks.speed.verdicts import Figures, Goal, goal_rows
from denox.cli.main import main


@pytest.fixture
def bench(tmp_path):
    return Bench(TOY, 1, tmp_path)


@pytest.fixture
def in_process(monkeypatch, capsys):
    """Runs the real command in this process, because start-up is most of a tiny fleet's time."""

    def run(command, **_):
        code = main(command[len(DENOX) :])
        return Measurement(1.0, 50.0, code, *capsys.readouterr())

    monkeypatch.setattr("benchmarks.speed.runs.measure", run)


@pytest.mark.benchmark
@pytest.mark.skipif(sys.platform != "linux", reason="CPU affinity needs Linux")
def test_a_toy_run_judges_every_goal_and_fills_the_page(tmp_path):
    page = tmp_path / "speed.md"
    shutil.copy(REPOSITORY / "docs/internals/speed.md", page)
    words = ["--toy", "--runs=1", f"--write={page}", "--only", "goals", "phases"]
    result = measure([sys.executable, "-m", "benchmarks.speed", *words])
    assert result.code == 0, result.output + result.errors
    assert len(re.findall(r"\| (met|\*\*missed\*\*) \|", result.output)) == 13
    assert "| neither numpy nor grpc | met |" in result.output
    text = page.read_text(encoding="utf-8")
    assert all(line in text for line in result.output.splitlines() if line.startswith("|"))
    assert text.count("--toy") == 2 and "## The services" in text


@pytest.mark.benchmark
def test_each_variant_has_a_row(bench, in_process):
    rows = re.findall(r"\| (?:OPTIMAL|FEASIBLE|NO_PLAN) \|", variants.report(bench))
    assert len(rows) == 5 and not bench.refusals


@pytest.mark.benchmark
def test_stock_is_timed_against_the_baseline_and_sharing_costs_no_more(bench):
    text = stock.report(bench)
    _, _, shared, alone = (float(usd.replace(",", "")) for usd in re.findall(r"\$([\d,]+)", text))
    assert shared <= alone * (1 + 1e-4) and not bench.refusals
    assert len(re.findall(r"\| (met|\*\*missed\*\*) \|", text)) == 1


@pytest.mark.benchmark
def test_the_plot_has_a_point_for_each_swept_fleet(bench, in_process, tmp_path):
    assert "](speed.svg)" in sweeps.report(bench, tmp_path / "speed.svg")
    assert len(ElementTree.parse(tmp_path / "speed.svg").findall(".//{*}circle")) == 4


@pytest.mark.benchmark
def test_a_fleet_that_denox_does_not_solve_gets_no_ratio(bench, in_process, cases):
    text = own.report(bench, [cases / "late-outage"], with_baseline=True)
    assert "| refused: denox ended with INFEASIBLE, not OPTIMAL |  |  |  |  |" in text
    assert bench.refusals


def test_one_unproven_point_refuses_a_pareto_front():
    answer = {"status": "STATUS_OPTIMAL", "points": [{"status": "STATUS_FEASIBLE"}]}
    with pytest.raises(RefusedError, match="FEASIBLE"):
        proven(Run(1, 1, answer))


@pytest.mark.parametrize(
    ("figures", "faster", "ratio", "verdict"),
    [
        (Figures(2, 8), True, "4.00", "met"),
        (Figures(2, 5), True, "2.50", "**missed**"),
        (Figures(2, 8, peak_mb=2100), True, "4.00", "**missed**"),
        (Figures(5, 2), False, "2.50", "met"),
        (Figures(8, 2), False, "4.00", "**missed**"),
    ],
)
def test_a_goal_of_three_times_is_judged_the_right_way_up(bench, figures, faster, ratio, verdict):
    (cells,) = goal_rows([Goal("", "", lambda: figures, 3, faster)], bench)
    assert (cells[4], cells[6]) == (ratio, verdict)


def test_a_measurement_that_two_goals_use_is_stated_once(bench):
    first = Goal("", "", lambda: Figures(2, 8, peak_mb=70), 3)
    slower = Goal("", "", lambda: Figures(5, 2), 3)
    larger = Goal("", "", lambda: Figures(200, 70, "MB"), 3)
    assert [row[2:4] for row in goal_rows([first, slower, larger], bench)] == [
        ["2.00 s, 70 MB", "8.00 s"],
        ["5.00 s", "see row 1"],
        ["200 MB", "see row 1"],
    ]


@pytest.mark.benchmark
@pytest.mark.skipif(sys.platform != "linux", reason="CPU affinity needs Linux")
def test_a_given_fleet_gets_only_its_own_goals(bench, cases):
    bench.given["large"] = cases / "two-outages"
    text = goals.report(bench)
    assert len(re.findall(r"\| (met|\*\*missed\*\*) \|", text)) == 4
    assert "| `two-outages`, least cost |" in text and not bench.refusals


def test_the_sample_is_the_middle_of_equal_groups():
    assert evenly_spaced(15, 3) == [2, 7, 12]
    assert evenly_spaced(2, 12) == evenly_spaced(2, None) == [0, 1]


def test_a_given_long_fleet_is_cut_short_for_the_baseline(bench):
    bench.given["long"] = bench.generated(Recipe(plants=1, years=5))
    (plant,) = read_plants(bench.fleet("short")[1])
    assert (plant.days, len(plant.outages)) == (365 + 366, 2)


def test_replicas_share_only_the_generator_and_a_third_of_the_simulator():
    seconds = {phases.START_UP: 1, "simulator": 1, "generator": 3, "output": 2}
    text = phases.estimate(phases.Profile(seconds, 500, []), 2500)
    assert "| estimated seconds | 13.0 | 9.7 | 8.0 | 7.2 |" in text and "1.0 GB" in text


def test_memory_that_grows_is_a_fault_of_the_services():
    assert grown(60, 90) and not grown(60, 64) and not grown(0, 57)


def test_the_memory_of_the_measuring_process_is_not_counted():
    held = b"x" * 200_000_000
    assert measure([sys.executable, "-c", ""]).peak_mb < len(held) / 2e6


def test_a_process_is_stopped_when_patience_ends():
    result = measure([sys.executable, "-c", "import time; time.sleep(60)"], patience_seconds=0.1)
    assert (result.code, result.errors) == (1, "stopped after 0.1 s")
