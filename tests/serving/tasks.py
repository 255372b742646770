"""Functions for worker processes to import."""

import os
import signal
import time
from pathlib import Path


def square_and_pid(number, deadline):
    time.sleep(0.002)
    return number**2, os.getpid()


def is_expired(task, deadline):
    return deadline.expired


def away_from_home(task, deadline):
    """In a worker process, leave its id in a file and do `what`. At home, wait for that file."""
    what, home, mark = task
    if os.getpid() == home:
        end = deadline.within(60)
        while not Path(mark).exists() and not end.expired:
            time.sleep(0.005)
        return "home"
    Path(f"{mark}.new").write_text(str(os.getpid()))
    Path(f"{mark}.new").rename(mark)
    if what == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if what == "raise":
        raise KeyError("from afar")
    if what == "return a lambda":
        return lambda: None
    while what == "hang" or not deadline.expired:
        time.sleep(0.005)
    return "stopped"
