"""The compiled inner loops: a plant's `search`, its `simulation`, and the `model` of both.

They are plain C with no tie to Python, built for each level of processor when denox is installed.
"""

import ctypes
import os
from ctypes import c_double, c_int64, c_void_p
from pathlib import Path

_BUILDS = {4: "x86_64_v4", 3: "x86_64_v3"}
# Each function's result and arguments: a pointer, a double, an integer, or nothing.
_TYPES = {"p": c_void_p, "d": c_double, "i": c_int64, "-": None}
_SIGNATURES = {
    "prepare_curve": "-p",
    "needed_rp": "dpd",
    "trace_curve": "-pippp",
    "cut_run": "ipdddp",
    "check_oldest_first": "-iipppp",
    "start_reactors": "-p",
    "run_reactors": "-pddi",
    "work_on_reactors": "ipiddiii",
    "close_reactors": "-p",
    "open_search": "pp",
    "take_steps": "-pip",
    "count_numbers": "ip",
    "write_finds": "-ppp",
    "close_search": "-p",
}


def _path(build: str) -> str:
    path = Path(__file__).with_name(f"{build}.so")
    if not path.exists():
        raise ImportError(f"The kernel {path} is not built. Install denox again with pip.")
    return str(path)


def _typed(library: ctypes.CDLL) -> ctypes.CDLL:
    for name, signature in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, *function.argtypes = (_TYPES[letter] for letter in signature)
    return library


def _best_build() -> str:
    if os.environ.get("DENOX_KERNEL") == "baseline":
        return "baseline"
    return _BUILDS.get(ctypes.CDLL(_path("baseline")).processor_level(), "baseline")


BUILD = _best_build()
# Calls through `long` let other threads run, which costs more than a `quick` call takes.
quick, long = _typed(ctypes.PyDLL(_path(BUILD))), _typed(ctypes.CDLL(_path(BUILD)))
