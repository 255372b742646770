"""The state of one benchmark run: its sizes, its fleets, and the results that it refused."""

import csv
import shutil
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from benchmarks.fleets import Recipe, write_fleet
from benchmarks.speed.whole_model import rewrite

ROLES = ("large", "long", "short", "medium")  # generated fleets that a given folder may replace


class Sizes(NamedTuple):
    large: Recipe = Recipe(plants=246)
    long: Recipe = Recipe(plants=3, years=20)
    short: Recipe = Recipe(plants=3)
    medium: Recipe = Recipe(plants=18)
    baseline_plants: int = 12
    pareto_points: int = 20
    scored_schedules: int = 200_000
    enumerated_years: int = 6  # the generator refuses to list a plant's schedules for 7 or more
    variant_seconds: float = 15
    # The sweeps leave out the sizes that other tables time, so that no solve has two figures.
    swept_plants: tuple[int, ...] = (1, 3, 10, 30, 100, 800)
    swept_years: tuple[int, ...] = (5, 8, 12, 15, 18, 20)
    toy_b_seconds: float | None = None  # stands in for B, and makes the hard fleets tiny

    @property
    def tenfold(self) -> Recipe:
        return replace(self.large, plants=10 * self.large.plants)


_TOY_FLEET = Recipe(plants=2, years=2)
TOY = Sizes(
    large=_TOY_FLEET,
    long=Recipe(plants=1, years=4),
    short=Recipe(plants=1, years=2),
    medium=_TOY_FLEET,
    baseline_plants=1,
    pareto_points=2,
    scored_schedules=500,
    enumerated_years=2,
    variant_seconds=0.2,
    swept_plants=(1, 2),
    swept_years=(2, 3),
    toy_b_seconds=30,
)


@dataclass
class Bench:
    sizes: Sizes
    rounds: int
    scratch: Path
    given: dict[str, Path] = field(default_factory=dict)  # by role
    patience_seconds: float = 120  # for any one process
    refusals: list[str] = field(default_factory=list)
    _generated: dict[Recipe, Path] = field(default_factory=dict)

    def generated(self, recipe: Recipe) -> Path:
        if recipe not in self._generated:
            self._generated[recipe] = self.scratch / f"fleet-{len(self._generated)}"
            write_fleet(recipe, self._generated[recipe])
        return self._generated[recipe]

    def fleet(self, role: str) -> tuple[str, Path]:
        """The name and the folder of the fleet that has this role."""
        if role in self.given:
            return f"`{self.given[role].name}`", self.given[role]
        if role == "short" and "long" in self.given:
            name, folder = self.fleet("long")
            years = self.sizes.short.years
            return f"the first {years} years of {name}", _cut(folder, years, self.scratch / "cut")
        recipe = getattr(self.sizes, role)
        return size_of(recipe), self.generated(recipe)

    def refuse(self, error: Exception) -> str:
        """Record the error, and return its text for a table. The run fails only at its end."""
        self.refusals.append(str(error))
        return f"refused: {error}"


def size_of(recipe: Recipe) -> str:
    return f"{recipe.plants:,} plants \N{MULTIPLICATION SIGN} {recipe.years} years"


def _cut(folder: Path, years: int, copy: Path) -> Path:
    """Copy the fleet, with its horizon and outages cut to the first `years`."""
    shutil.copytree(folder, copy, dirs_exist_ok=True, copy_function=shutil.copyfile)
    with (copy / "settings.csv").open(newline="", encoding="utf-8-sig") as file:
        settings = {row["name"]: row["value"] for row in csv.DictReader(file)}
    start = date.fromisoformat(settings["horizon_start"])
    end = start.replace(year=start.year + years).isoformat()
    rewrite(copy / "outages.csv", lambda rows: [row for row in rows if row["start_date"] < end])
    rewrite(
        copy / "settings.csv",
        lambda rows: [
            row | {"value": end} if row["name"] == "horizon_end" else row for row in rows
        ],
    )
    return copy
