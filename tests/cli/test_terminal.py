"""The progress bar, Ctrl-C and colour."""

import json
import re
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest

from denox.cli.output.progress import Bar
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL
from denox.v1.solve_pb2 import SolveProgress
from tests.cli.terminals import on_a_terminal
from tests.postgres import is_alive
from tests.rpc.processes import DENOX, eventually

BAR = r"\r\[[#-]{16}\] \d+:\d\d  best plan \$([\d,]+), (gap|no bound)"
COLOUR = r"\x1b\[[\d;]+m"
IN_CBC = ("--method=single-cut", "--gap=0")


def frozen_cbc(process):
    """It will not answer an interrupt, so only a kill can end it."""

    def freeze():
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if child.name() == "cbc":
                    child.suspend()
                    # One that was already exiting never stops.
                    while is_alive(child) and child.status() != psutil.STATUS_STOPPED:
                        time.sleep(0.001)
                    return is_alive(child) and child
        return None

    return eventually(freeze)


def test_ctrl_c_gives_the_best_plan_so_far_and_writes_it(denox, long_fleet, tmp_path, where):
    out, report, printed = tmp_path / "plan", tmp_path / "plan.html", tmp_path / "printed"
    words = ["solve", long_fleet, *IN_CBC, "--json", "--out", out, "--report", report, *where]
    with printed.open("w") as file, on_a_terminal(*words, stdout=file) as terminal:
        shown_usd = float(terminal.until(BAR)[1].replace(",", ""))
        terminal.ctrl_c()
        assert terminal.finish() == 0
    solved = json.loads(printed.read_text())
    cost_usd = solved["plan"]["cost_usd"]
    assert (solved["status"], solved["stop_reason"]) == ("STATUS_FEASIBLE", "STOP_REASON_CANCELLED")
    assert solved["bound"] < cost_usd <= shown_usd + 0.5
    assert solved["gap"] == pytest.approx(1 - solved["bound"] / cost_usd)
    assert json.loads(denox("evaluate", out, "--json").out)["plan"]["cost_usd"] == cost_usd
    assert f"${cost_usd:,.0f}" in report.read_text()
    assert re.search(r"\r\x1b\[KWrote", terminal.text) and "Traceback" not in terminal.text


def test_a_second_ctrl_c_quits_and_leaves_no_solver_or_file(long_fleet, tmp_path):
    with on_a_terminal("solve", long_fleet, *IN_CBC, TMPDIR=str(tmp_path)) as terminal:
        terminal.until(BAR)
        cbc = frozen_cbc(terminal.process)
        terminal.ctrl_c()
        terminal.until("Ctrl-C again")
        terminal.ctrl_c()
        assert terminal.finish() == 1
    assert terminal.text.endswith("\r\x1b[Kdenox: interrupted\r\n")
    assert not is_alive(cbc) and not list(tmp_path.iterdir())


def test_a_pipe_gets_no_bar_and_no_colour_but_still_the_plan(long_fleet):
    command = [DENOX, "solve", long_fleet, *IN_CBC]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        frozen_cbc(process)  # its grace outlasts the bar's first silence
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, err) == (0, b"")
    assert out.startswith(b"Feasible:") and b"\x1b" not in out


@pytest.mark.parametrize("environment", [{}, {"NO_COLOR": "1"}, {"TERM": "dumb"}])
def test_a_terminal_gets_colour_unless_it_declines(folder, environment):
    with on_a_terminal("solve", folder, **environment) as terminal:
        assert terminal.finish() == 0
    assert ("\x1b[1;32mOptimal\x1b[0m: it is proven" in terminal.text) == (not environment)
    assert bool(re.search(COLOUR, terminal.text)) == (not environment)


def test_the_bar_fills_by_the_gap_or_by_the_time_whichever_is_further():
    bar = Bar.of_one_solve(time_limit_seconds=80, gap=1e-4)
    bar.update(SolveProgress(best=1234.4, bound=1245.5, gap=0.009, objective=OBJECTIVE_MAX_REMOVAL))
    assert bar.line(5) == "[########--------] 0:05  best plan 1,234 tons, gap 0.9 %"
    assert bar.line(61).startswith("[############----] 1:01")


@pytest.mark.parametrize("limit_seconds", [None, 600])
def test_only_a_solve_with_no_limit_says_what_is_left_and_ever_less_often(limit_seconds):
    bar, handler = Bar(limit_seconds), signal.signal(signal.SIGINT, signal.default_int_handler)
    bar.update(SolveProgress(best=2_000_000, bound=1_999_000, gap=0.0005))
    with bar.stoppable():
        notes = {seconds: note for seconds in range(1, 60) if (note := bar.note(seconds))}
    signal.signal(signal.SIGINT, handler)
    assert list(notes) == ([] if limit_seconds else [10, 20, 40])
    assert limit_seconds or notes[10] == (
        "denox: after 0:10, best plan $2,000,000, gap 0.05 %: at most $1,000 left to gain. "
        "There is no time limit. Ctrl-C stops and keeps the best plan."
    )


def test_the_bar_does_not_pass_a_change_penalty_off_as_cost():
    bar = Bar()
    bar.penalised = True
    bar.update(SolveProgress(best=2000, bound=1000, gap=0.5))
    assert bar.line(1).endswith("best plan $2,000 with penalty, gap 50 %")
    bar.update(SolveProgress(best=2000, objective=OBJECTIVE_MAX_REMOVAL))
    assert "penalty" not in bar.line(1)
