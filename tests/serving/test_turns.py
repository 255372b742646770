import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from denox.serving.turns import Turns


def test_threads_with_short_tasks_never_overlap():
    turns, inside = Turns(longest_seconds=60), []

    def task(number):
        with turns.turn():
            inside.append(number)
            time.sleep(0.001)
            together = len(inside)
            inside.remove(number)
        return together

    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(task, range(64))) == [1] * 64


def test_long_tasks_do_not_hold_up_the_line():
    turns, all_running = Turns(), threading.Barrier(4)

    def task(_):
        with turns.turn():
            return all_running.wait(60)

    with ThreadPoolExecutor(4) as threads:
        assert sorted(threads.map(task, range(4))) == [0, 1, 2, 3]


def test_a_task_that_fails_gives_up_its_turn():
    turns = Turns(longest_seconds=60)
    with pytest.raises(KeyError), turns.turn():
        raise KeyError

    def task():
        with turns.turn():
            return "ran"

    with ThreadPoolExecutor(1) as threads:
        assert threads.submit(task).result(30) == "ran"
