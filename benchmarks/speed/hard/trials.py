"""The fleets of one run of the hard goals, its time B, and the solves that its tables share."""

import csv
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks.speed.bench import Bench
from benchmarks.speed.hard.fleets import FLEETS
from benchmarks.speed.hard.targets import TARGETS
from benchmarks.speed.hard.trace import Trace, traced
from benchmarks.speed.large import first_cores
from benchmarks.speed.runs import RefusedError


class Given(NamedTuple):
    folder: Path
    known_usd: float | None


def read_given(listing: Path) -> dict[str, Given]:
    """Read a CSV file of `fleet`, `folder` and `known_usd`. Folders are relative to the file."""
    with listing.open(newline="", encoding="utf-8-sig") as file:
        reader = csv.DictReader(file, restval="")
        rows = list(reader)
    if not rows or not {"fleet", "folder"} <= rows[0].keys():
        raise ValueError(f"{listing} needs the columns fleet and folder, and at least one row")
    given = {}
    for number, row in enumerate(rows, 2):
        where, folder = f"{listing}, row {number}", (listing.parent / row["folder"]).resolve()
        if row["fleet"] not in FLEETS:
            raise ValueError(f'{where}: "{row["fleet"]}" is not one of {", ".join(FLEETS)}')
        if not (folder / "plants.csv").is_file():
            raise ValueError(f"{where}: {folder} has no plants.csv")
        try:
            known_usd = float(row["known_usd"]) if row.get("known_usd") else None
        except ValueError:
            raise ValueError(f'{where}: "{row["known_usd"]}" is not a number') from None
        given[row["fleet"]] = Given(folder, known_usd)
    return given


@dataclass
class Trials:
    """With any fleet given, none is generated."""

    bench: Bench
    b_seconds: float
    given: dict[str, Given]
    _traces: dict[tuple[str, int], Trace | RefusedError] = field(default_factory=dict)

    def has(self, *names: str) -> bool:
        return not self.given or all(name in self.given for name in names)

    def label(self, name: str) -> str:
        return f"`{self.given[name].folder.name if self.given else name}`"

    def folder(self, name: str) -> Path:
        if self.given:
            return self.given[name].folder
        if not (folder := self.bench.scratch / name).exists():
            fleet = FLEETS[name]
            (fleet.tiny() if self.bench.sizes.toy_b_seconds else fleet).write(folder)
        return folder

    def solve(self, name: str, cores: int = 2) -> None:
        """Solve the fleet on this many cores, unless that has been done."""
        if (name, cores) in self._traces:
            return
        print(f"solving {self.label(name)}, cores: {cores}", file=sys.stderr, flush=True)
        folder, target = self.folder(name), TARGETS[name]
        seconds = target.within * self.b_seconds
        try:
            trace = traced(self.bench, folder, seconds, target.options, first_cores(cores))
        except RefusedError as error:
            self._traces[name, cores] = error
        else:
            self._traces[name, cores] = trace

    def trace(self, name: str, cores: int = 2) -> Trace:
        """Raises RefusedError if the solve gave no answer."""
        self.solve(name, cores)
        if isinstance(trace := self._traces[name, cores], RefusedError):
            raise trace
        return trace

    def known_usd(self, name: str) -> float | None:
        """The cost that was given, or else that of the narrower fleet's plan in this run."""
        if self.given and self.given[name].known_usd is not None:
            return self.given[name].known_usd
        narrower = self._traces.get((TARGETS[name].narrower, 2))
        return narrower.last.usd if isinstance(narrower, Trace) and narrower.has_plan else None
