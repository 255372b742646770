"""Loads the build of the kernel that suits this processor."""

import ctypes
import os
from pathlib import Path

from denox.kernel.bindings import SIGNATURES

_BUILDS = {4: "x86_64_v4", 3: "x86_64_v3"}


def _path(build: str) -> str:
    path = Path(__file__).with_name(f"{build}.so")
    if not path.exists():
        raise ImportError(f"The kernel {path} is not built. Install denox again with pip.")
    return str(path)


def _typed(library: ctypes.CDLL) -> ctypes.CDLL:
    for name, types in SIGNATURES.items():
        function = getattr(library, name)
        function.restype, *function.argtypes = types
    return library


def _best_build() -> str:
    if os.environ.get("DENOX_KERNEL") == "baseline":
        return "baseline"
    return _BUILDS.get(ctypes.CDLL(_path("baseline")).processor_level(), "baseline")


BUILD = _best_build()
# A call through `long` releases Python's global lock, so that other threads run meanwhile. Getting
# the lock back can take longer than a short call does, so those go through `quick`, which keeps it.
quick, long = _typed(ctypes.PyDLL(_path(BUILD))), _typed(ctypes.CDLL(_path(BUILD)))
