import json
import os
import socket
import subprocess
import sys
from importlib.metadata import version

import pytest

from denox.client import Client
from denox.v1 import solve_pb2


def process(*words, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, "-m", "denox.cli", *words],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        text=True,
        timeout=120,
    )


def test_evaluate_prints_json_with_proto_names_and_zeros(denox, folder, where):
    done = denox("evaluate", folder, "--json", *where)
    plan = json.loads(done.out)["plan"]
    assert (done.status, done.err) == (0, "")
    assert plan["cost_usd"] == pytest.approx(13_742_753.9088, rel=1e-6)
    assert (plan["violations"], plan["plants"][0]["lost_power_usd"]) == ([], 0)


def test_a_plan_that_breaks_a_limit_exits_with_3(denox, folder):
    done = denox("evaluate", folder, "--set", "budget_usd=1e6")
    assert done.status == 3
    assert done.out.startswith("The current plan breaks 1 limit.")


def test_solve_shows_the_optimum_and_the_saving(denox, folder):
    done = denox("solve", folder, "--gap", "0", "--method", "pricing", "--time-limit", "60")
    assert done.status == 0
    assert done.out.startswith("Optimal")
    assert "$11,998,713" in done.out
    assert "$1,744,041 (12.7 %)" in done.out


@pytest.mark.parametrize("case", ["awkward", "edges"])
def test_the_written_folder_evaluates_to_the_same_plan(denox, cases, tmp_path, where, case):
    out = tmp_path / "plan"
    solved = denox(
        "solve", cases / case, "--set=discount_rate_pct=8", "--json", "--out", out, *where
    )
    evaluated = denox("evaluate", out, "--json", *where)
    assert (solved.status, evaluated.status) == (0, 0)
    assert json.loads(evaluated.out)["plan"] == json.loads(solved.out)["plan"]
    locks = [(path / "outages.csv").read_text().count(",yes") for path in (cases / case, out)]
    assert locks[0] == locks[1]


def test_no_plan_exits_with_3_and_writes_nothing(denox, cases, tmp_path):
    done = denox("solve", cases / "late-outage", "--json", "--out", tmp_path / "plan")
    assert (done.status, json.loads(done.out)["status"]) == (3, "STATUS_INFEASIBLE")
    assert "Infinity" not in done.out
    assert not list(tmp_path.iterdir())


def test_a_taken_folder_is_refused_before_solving(denox, folder, monkeypatch):
    monkeypatch.setattr(Client, "solve", lambda *_, **__: pytest.fail("it solved"))
    done = denox("solve", folder, "--out", folder)
    assert (done.status, done.out) == (2, "")
    assert "--force" in done.err


def test_force_plans_a_folder_in_place_and_keeps_its_notes(denox, folder):
    catalysts = folder / "catalysts.csv"
    catalysts.write_text(catalysts.read_text().replace("\n", ",vendor\n"))
    done = denox("solve", folder, "--out", folder, "--force")
    assert done.status == 0
    assert 'warning: catalysts.csv, row 1: Column "vendor"' in done.err
    assert catalysts.read_text().count(",vendor\n") == 4
    assert "$11,998,713" in denox("evaluate", folder).out


def test_the_result_is_printed_even_if_the_folder_cannot_be_written(denox, folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    done = denox("solve", folder, "--out", folder / "plan")
    assert done.status == 1
    assert done.out.startswith("Optimal") and "No space left" in done.err


@pytest.mark.parametrize(
    ("file", "row", "place"),
    [
        ("outages.csv", "2010-03-20,2010-04-02,1,,", "outages.csv, row 7, start_date: "),
        ("outages.csv", "2012-03-20,2012-03-02,1,,", "outages.csv, row 7, end_date: "),
        ("outages.csv", "2012-03-02,2012-03-20,1,CHANGEgold,4", "outages.csv, row 7, action: "),
        ("outages.csv", "2012-03-02,2012-03-20,1,CHANGEnew,9", "outages.csv, row 7, layer: "),
        ("layers.csv", "1,4,268.8,400,40,38000,0.2,,", "layers.csv, row 6, layer: "),
        ("catalysts.csv", "gold,-3,100,1,1,1", "catalysts.csv, row 5, activity_pct: "),
        ("plants.csv", "2,750,90,2325000,260,2,4,50,75,85,338", 'layers.csv, plant "2": '),
        ("settings.csv", "budget_usd,-1", "settings.csv, row 10, budget_usd: "),
    ],
)
def test_a_services_complaint_names_file_row_and_column(denox, folder, where, file, row, place):
    with (folder / file).open("a") as table:
        table.write(f"{row}\n")
    done = denox("evaluate", folder, *where)
    assert (done.status, done.out) == (2, "")
    errors = [line for line in done.err.splitlines() if not line.startswith("warning: ")]
    assert errors[0].startswith(place)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--set=budget_usd=-1", "--set budget_usd: "),
        ("--set=buget_usd=1", 'Did you mean "budget_usd"?'),
        ("--set=budget_usd", "NAME=VALUE"),
        ("--gap=nan", "--gap: "),
        ("--time-limit=0", "--time-limit: "),
        ("--max-nodes=-1", "--max-nodes: "),
        ("--solver-seconds=0", "--solver-seconds: "),
        ("--integer-tolerance=2", "--integer-tolerance: "),
        ("--method=magic", "pricing"),
        ("--server=", "HOST:PORT"),
        ("--out=", "blank"),
        ("--\x1b[2J", r"--\x1b[2J"),
    ],
)
def test_a_bad_option_exits_with_2_and_is_named(denox, folder, option, message):
    done = denox("solve", folder, option)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_server_that_is_not_there_exits_with_1(denox, folder):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        done = denox("evaluate", folder, "--server", address)
    assert done.status == 1
    assert f"{address} is not available" in done.err


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), MemoryError(), RuntimeError("a\nb")])
def test_an_interrupt_or_a_fault_is_one_line(denox, folder, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.delenv("DENOX_TRACEBACK", raising=False)
    monkeypatch.setattr(Client, "solve", fail)
    done = denox("solve", folder)
    assert (done.status, len(done.err.splitlines())) == (1, 1)


def test_version_is_the_installed_one(denox):
    assert denox("--version").out == f"denox {version('denox')}\n"


def test_a_closed_pipe_ends_quietly_and_does_not_cost_the_report(folder):
    reader, writer = os.pipe()
    os.close(reader)
    report = folder / "plan.html"
    done = process("evaluate", folder, "--report", report, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, f"Wrote the report to {report}\n")
    assert report.read_text().endswith("</html>")


def test_an_ascii_terminal_gets_escapes_for_other_letters(folder):
    for table in folder.glob("*.csv"):
        table.write_text(table.read_text().replace("new", "né"), "utf-8")
    done = process("evaluate", folder, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert r"add n\xe9 as layer 2" in done.stdout


def test_help_guides_to_every_method_of_the_api(denox):
    names = [name.removeprefix("METHOD_") for name in solve_pb2.Method.keys()[1:]]
    guide = denox("solve", "--help").out.partition("methods:")[2]
    assert [line.split()[0] for line in guide.strip().splitlines()] == [
        name.lower().replace("_", "-") for name in names
    ]


def test_a_cutoff_that_no_plan_beats_is_called_so(denox, folder):
    done = denox("solve", folder, "--cutoff=11e6")
    assert done.status == 3
    assert done.out.startswith("No plan beats the cutoff")
    assert "costs less than $11,000,000" in done.out


def test_a_relaxed_plan_that_breaks_limits_is_shown_but_not_written(denox, cases, tmp_path):
    done = denox("solve", cases / "six-plant", "--method=relaxed", "--out", tmp_path / "plan")
    assert (done.status, (tmp_path / "plan").exists()) == (3, False)
    assert "Limits that this plan breaks" in done.out and "Saving" not in done.out


def test_a_list_of_problems_that_is_cut_short_says_so(denox, folder):
    with (folder / "catalysts.csv").open("a") as table:
        table.writelines(f"kind {number},-3,100,1,1,1\n" for number in range(25))
    assert "there may be others" in denox("evaluate", folder).err.splitlines()[-1]


@pytest.mark.parametrize(("name", "section"), [("a.lp", "subject to"), ("a.MPS", "columns")])
def test_export_takes_its_format_from_the_files_ending(denox, folder, where, name, section):
    file = folder / name
    assert denox("export", folder, "--out", file, *where).status == 0
    assert section in file.read_text().lower().splitlines()
    assert denox("export", folder, "--format", name[2:].lower()).out == file.read_text()
    again = ["export", folder, "--average-rp", "--out", file]
    before = file.read_text()
    assert (denox(*again).status, file.read_text()) == (2, before)
    assert denox(*again, "--force").status == 0 and len(file.read_text()) > len(before)


@pytest.mark.parametrize("words", [["a.txt"], ["a.lp", "--format=mps"], ["no/a.lp"]])
def test_export_refuses_a_file_that_is_unclear_or_unwritable(denox, folder, words):
    done = denox("export", folder, "--out", folder / words[0], *words[1:])
    assert (done.status, done.err[:5], (folder / words[0]).exists()) == (2, "--out", False)
