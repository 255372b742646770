import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from denox.serving.deadline import Deadline
from denox.serving.workers import Workers
from tests.serving.processes import eventually
from tests.serving.tasks import away_from_home, is_expired, square_and_pid

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def workers():
    with closing(Workers(2)) as workers:
        yield workers


@pytest.fixture
def mark(tmp_path):
    return tmp_path / "mark"


def one_at_home_and_one_away(workers, what, mark, deadline=None):
    tasks = [(what, os.getpid(), str(mark))] * 2
    return sorted(workers.map(away_from_home, tasks, deadline or Deadline()))


def pids_at_work(workers, first=0):
    numbers = range(first, first + 100)
    squares, pids = zip(*workers.map(square_and_pid, numbers, Deadline()), strict=True)
    assert list(squares) == [number * number for number in numbers]
    return set(pids)


def script(tmp_path, body):
    """Start a script with no __main__ guard, in a process group and a temp folder of its own."""
    path = tmp_path / "script.py"
    path.write_text(
        "import os, sys\n"
        "from denox.serving.deadline import Deadline\n"
        "from denox.serving.workers import Workers\n"
        "from tests.serving.tasks import *\n" + body
    )
    (tmp_path / "temp").mkdir()
    return subprocess.Popen(
        [sys.executable, path],
        env={**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path / "temp")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def test_long_work_spreads_and_keeps_its_order(workers):
    assert eventually(lambda: len(pids_at_work(workers)) == 2)


def test_maps_from_many_threads_keep_their_own_results(workers):
    with ThreadPoolExecutor(6) as threads:
        pids = threads.map(lambda first: pids_at_work(workers, first), range(0, 1200, 100))
        assert len(set().union(*pids)) <= 2


def test_every_task_runs_even_past_the_deadline(workers):
    assert workers.map(is_expired, range(500), Deadline().within(0)) == [True] * 500


def test_cancellation_reaches_a_task_in_another_process(workers, mark):
    deadline = Deadline(cancelled=mark.exists)
    assert one_at_home_and_one_away(workers, "wait", mark, deadline) == ["home", "stopped"]


def test_an_exception_in_another_process_is_raised_here(workers, mark):
    with pytest.raises(KeyError, match="from afar"):
        one_at_home_and_one_away(workers, "raise", mark)


def test_a_dead_process_loses_no_task_and_is_replaced(workers, mark):
    assert one_at_home_and_one_away(workers, "die", mark) == ["home", "home"]
    assert eventually(lambda: pids_at_work(workers) - {os.getpid(), int(mark.read_text())})


def test_a_result_that_cannot_be_sent_is_worked_out_at_home(mark):
    with closing(Workers(2)) as workers:
        assert one_at_home_and_one_away(workers, "return a lambda", mark) == ["home", "home"]


def test_short_work_loads_no_grpc_and_no_prometheus(tmp_path):
    body = (
        "from denox.serving import metrics\n"
        "metrics.count_scored(len(Workers().map(is_expired, range(9), Deadline())))\n"
        "print({'grpc', 'prometheus_client'} & set(sys.modules))"
    )
    assert script(tmp_path, body).communicate(timeout=60) == ("set()\n", "")


# Every process that a script starts holds its output open, so communicate() waits for them all.
def test_a_script_with_no_guard_runs_once_and_leaves_nothing(tmp_path):
    body = (
        "print('ran')\n"
        "workers = Workers(2)\n"
        "while len({pid for _, pid in workers.map(square_and_pid, range(99), Deadline())}) < 2:\n"
        "    pass"
    )
    assert script(tmp_path, body).communicate(timeout=60) == ("ran\n", "")
    assert not list((tmp_path / "temp").iterdir())


@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL)], ids=["^C", "kill"]
)
def test_a_busy_worker_ends_in_silence_with_its_parent(tmp_path, mark, send, number):
    body = (
        "import signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "try:\n"
        f"    tasks = [('hang', os.getpid(), {str(mark)!r})] * 2\n"
        "    Workers(2).map(away_from_home, tasks, Deadline())\n"
        "except KeyboardInterrupt:\n"
        "    pass"
    )
    parent = script(tmp_path, body)
    eventually(mark.exists)
    send(parent.pid, number)
    assert parent.communicate(timeout=60) == ("", "")
