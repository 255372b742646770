"""The denox command, with a clock on its reading, its solving and its output.

Its arguments are a file for the timings, modules to import, and the command's own. denox imports
a module when it first needs it, so importing them first keeps start-up out of the other phases.
"""

import json
import sys
from importlib import import_module
from time import perf_counter
from typing import Any

from denox.cli.commands import solving
from denox.cli.main import main


def run(timings: str, modules: str, *words: str) -> int:
    marks: list[float] = []

    def clock(name: str, imports: list[str]) -> None:
        step = getattr(solving, name)

        def clocked(*arguments: Any) -> Any:
            for module in imports:
                import_module(module)
            marks.append(perf_counter())
            result = step(*arguments)
            marks.append(perf_counter())
            return result

        setattr(solving, name, clocked)

    clock("load", modules.split())
    clock("present", [])
    status = main(words)
    loaded = [name for name in sys.modules if name.startswith("denox.")]
    with open(timings, "w") as file:  # noqa: PTH123 (pathlib would add to the start-up)
        json.dump({"marks": marks, "modules": loaded}, file)
    return status


if __name__ == "__main__":
    sys.exit(run(*sys.argv[1:]))
