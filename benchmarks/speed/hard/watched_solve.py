"""The denox command, with a record of its progress stream.

Its arguments are a file for the record, and the command's own. Each entry of the record has the
time by the machine's monotonic clock, the best plan's value, and the gap.
"""

import json
import sys
import time
from typing import Any

from denox.cli.main import main
from denox.cli.output.progress import Bar


def run(record: str, *words: str) -> int:
    update, reports = Bar.update, []

    def recorded(bar: Bar, progress: Any) -> None:
        if progress.HasField("best"):
            gap = progress.gap if progress.HasField("gap") else None
            reports.append((time.monotonic(), progress.best, gap))
        update(bar, progress)

    setattr(Bar, "update", recorded)  # noqa: B010 (mypy refuses an assignment to a method)
    status = main(words)
    with open(record, "w") as file:  # noqa: PTH123 (pathlib would add to the start-up)
        json.dump(reports, file)
    return status


if __name__ == "__main__":
    sys.exit(run(*sys.argv[1:]))
