import threading

import pytest

from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize("deadline", [None, Deadline(), Deadline(at=0)])
def test_every_task_is_done_and_results_keep_their_order(cores, deadline):
    assert Threads(cores).map(lambda n: n * n, range(200), deadline) == [n * n for n in range(200)]


def test_as_many_tasks_run_at_once_as_there_are_cores():
    together, threads = threading.Barrier(3, timeout=30), set()

    def meet(_):
        threads.add(threading.get_ident())
        together.wait()

    Threads(3).map(meet, range(12))
    assert len(threads) == 3


def test_the_deadline_hurries_the_tasks_under_way():
    hurry = threading.Event()
    waits = Threads(2).map(lambda _: hurry.wait(30), range(4), Deadline().within(0.02), hurry.set)
    assert waits == [True] * 4


def test_an_error_hurries_the_others_and_drops_those_not_begun():
    hurry, begun = threading.Event(), []

    def task(number):
        begun.append(number)
        if number == 1:
            raise ValueError("no good")
        hurry.wait(30)

    with pytest.raises(ValueError, match="no good"):
        Threads(2).map(task, range(100), Deadline(), hurry.set)
    assert hurry.is_set()
    assert set(begun) <= {0, 1}


def test_no_cores_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        Threads(0)
