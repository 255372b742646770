"""Tables, and the line that says where their figures were measured."""

import os
import platform
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from denox.kernel import BUILD

# Virtual machines give one name to many generations of processor, so name the vector units too.
_VECTORS = {"x86_64_v4": " with AVX-512", "x86_64_v3": " with AVX2"}


def row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(' '.join(cell.replace('|', '/').split()) for cell in cells)} |"


def heading(titles: Sequence[str], text_columns: int = 1) -> str:
    """The first `text_columns` align left. The rest hold figures, and align right."""
    rules = ["---" if at < text_columns else "--:" for at in range(len(titles))]
    return f"{row(titles)}\n{row(rules)}"


def table(titles: Sequence[str], rows: Iterable[Iterable[str]], text_columns: int = 1) -> str:
    return "\n".join([heading(titles, text_columns), *map(row, rows)])


def hardware() -> str:
    processor = platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(x for x in lines if x.startswith("model name")).partition(":")[2].strip()
    return (
        f"{processor}{_VECTORS.get(BUILD, '')}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}, load {os.getloadavg()[0]:.1f}"
    )
