"""Adds a tail, load bands and the three limits on layers to a fleet. Every figure is assumed."""

import csv
import shutil
from collections.abc import Callable
from itertools import cycle
from pathlib import Path

Row = dict[str, str]

_LOADS = """load_pct,hours_pct,flow_pct,inlet_nox_pct,activity_pct
100,40,,,
70,40,,,92
45,20,55,85,78
"""
# Of new, regenerated and cleaned catalyst, in turn.
_PROPERTIES = ("so2_conversion_pct", "pressure_drop_pa", "hg_potential")
_CATALYSTS = (("0.3", "200", "1"), ("0.42", "230", "0.6"), ("0.35", "240", "0.5"))
# Four regenerated layers break the first two, and three old ones the third.
_LIMITS = {
    "max_so2_conversion_pct": "1.5",
    "max_pressure_drop_pa": "950",
    "min_hg_oxidation_pct": "72",
}


def with_whole_model(folder: Path, copy: Path) -> Path:
    shutil.copytree(folder, copy, dirs_exist_ok=True, copy_function=shutil.copyfile)
    add_whole_model(copy)
    return copy


def add_whole_model(folder: Path) -> None:
    kinds = (dict(zip(_PROPERTIES, each, strict=True)) for each in cycle(_CATALYSTS))
    rewrite(folder / "catalysts.csv", lambda rows: [row | next(kinds) for row in rows])
    rewrite(folder / "plants.csv", lambda rows: [row | _LIMITS for row in rows])
    rewrite(
        folder / "settings.csv", lambda rows: [*rows, {"name": "lookahead_years", "value": "5"}]
    )
    (folder / "loads.csv").write_text(_LOADS, encoding="utf-8")


def rewrite(path: Path, change: Callable[[list[Row]], list[Row]]) -> None:
    reader = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    rows = change([*reader])
    with path.open("w", newline="", encoding="utf-8") as file:
        columns = dict.fromkeys([*(reader.fieldnames or ()), *(key for row in rows for key in row)])
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(rows)
