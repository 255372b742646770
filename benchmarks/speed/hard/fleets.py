"""The hard fleets, each a generated fleet with limits added. Every figure is assumed."""

import csv
import math
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from benchmarks.fleets import START, Recipe, write_fleet
from benchmarks.speed.stock import by_size, own_layers
from benchmarks.speed.whole_model import Row, add_whole_model, rewrite

_SEASON = date(START.year, 5, 1), date(START.year, 10, 1)
_YEAR = START, date(START.year + 1, 1, 1)
_VENDORS = {"weak": 0.96, "usual": 1.0, "strong": 1.07}  # factors on RP
_TABLE_INLET_PPM = 250


class HardFleet(NamedTuple):
    recipe: Recipe
    cap: float | None = None  # 0 needs only each plant's least average removal, and 1 its most
    budget_usd_per_mw: float | None = None  # for each year
    changes: tuple[Callable[[Path], None], ...] = ()
    mean_nox: float = 1  # over the load bands, as a share of full load's

    def tiny(self) -> "HardFleet":
        """Two plants for two years. They need far more for each MW, to afford even one layer."""
        budget = self.budget_usd_per_mw and 20 * self.budget_usd_per_mw
        recipe = replace(self.recipe, plants=2, years=2)
        return self._replace(recipe=recipe, cap=self.cap and self.cap / 2, budget_usd_per_mw=budget)

    def write(self, folder: Path) -> None:
        write_fleet(self.recipe, folder)
        with (folder / "plants.csv").open(newline="", encoding="utf-8") as file:
            plants = list(csv.DictReader(file))
        if self.cap is not None:
            most, least = (_season_tons(plants, c) for c in ("min_avg", "max"))
            tons = round(self.mean_nox * (most - self.cap * (most - least)))
            _add_period(folder, "ozone", _SEASON, max_nox_tons=tons)
        if self.budget_usd_per_mw is not None:
            usd = self.budget_usd_per_mw * sum(float(plant["capacity_mw"]) for plant in plants)
            _add_period(folder, "budget", _YEAR, max_work_usd=round(usd, -4))
        for change in self.changes:
            change(folder)


def _season_tons(plants: list[Row], removal: str) -> float:
    lb_per_h = sum(
        float(plant["inlet_nox_lb_per_h"])
        * (float(plant["operating_pct"]) / 100)
        * (1 - float(plant[f"{removal}_removal_pct"]) / 100)
        for plant in plants
    )
    return lb_per_h * 24 * (_SEASON[1] - _SEASON[0]).days / 2000


def _add_period(folder: Path, name: str, days: tuple[date, date], **figures: float) -> None:
    row = {"period": name, "start_date": days[0], "end_date": days[1], "repeat": "yearly"}
    _add_rows(folder / "periods.csv", [{k: str(v) for k, v in (row | figures).items()}])


def _add_rows(path: Path, added: list[Row]) -> None:
    path.touch()
    rewrite(path, lambda rows: [*rows, *added])


def _vendor_tables(folder: Path) -> None:
    """The plants take turns among three tables, sampled from the harmonic curve."""

    def point(vendor: str, rp: float, slip_ppm: float) -> Row:
        odds = slip_ppm / _TABLE_INLET_PPM * math.exp(2 * _VENDORS[vendor] * rp)
        removal = min(0.97, (odds - slip_ppm / _TABLE_INLET_PPM) / (1 + odds))
        figures = {"rp": rp, "slip_ppm": slip_ppm, "removal_pct": 100 * removal}
        return {"curve": vendor} | {name: f"{value:.1f}" for name, value in figures.items()}

    grid = [(half / 2, slip_ppm) for half in range(2, 21) for slip_ppm in (0.5, 1, 2, 3, 4, 5)]
    _add_rows(folder / "curves.csv", [point(vendor, *at) for vendor in _VENDORS for at in grid])
    vendors = cycle(_VENDORS)
    rewrite(folder / "plants.csv", lambda rows: [row | {"curve": next(vendors)} for row in rows])


def _lead_times(folder: Path) -> None:
    days = {"regen": "120", "clean": "0"}
    rewrite(
        folder / "catalysts.csv",
        lambda rows: [row | {"lead_days": days.get(row["catalyst"], "270")} for row in rows],
    )


def _retirements(folder: Path) -> None:
    """One plant in six retires after six to nine years."""

    def retired(rows: list[Row]) -> list[Row]:
        for row, years in zip(rows[5::6], cycle(range(6, 10))):
            row["retirement_date"] = str(START.replace(year=START.year + years))
        return rows

    rewrite(folder / "plants.csv", retired)


def _season_rules(folder: Path) -> None:
    _add_period(folder, "season", _SEASON, allowance_usd_per_ton=200, min_removal_pct=78)


_UTILITY = (_vendor_tables, _lead_times, _retirements)
_SMALL, _LARGE = Recipe(plants=18), Recipe(plants=246)
_BOTH = HardFleet(_SMALL, 0.65, 410)
_RICH = Recipe(years=15, outages_per_year=2, slots=5, catalysts=6, setpoint_levels=5)

# The caps and budgets are set so that each binds, and each fleet has a plan.
FLEETS = {
    "6-both-l11": HardFleet(Recipe(plants=6, years=5, setpoint_levels=11), 0.58, 660),
    "18-both": _BOTH,
    "18-utility": HardFleet(
        replace(_SMALL, setpoint_levels=5), 0.78, 355, (*_UTILITY, _season_rules)
    ),
    "246-both": HardFleet(_LARGE, 0.66, 280),
    "246-utility": HardFleet(replace(_LARGE, setpoint_levels=5), 0.71, 300, _UTILITY),
    "18-both-l11": _BOTH._replace(recipe=replace(_SMALL, setpoint_levels=11)),
    "18-20y-both": HardFleet(replace(_SMALL, years=20), 0.62, 600),
    "18-15y-all": HardFleet(_RICH, 0.84, 510, _UTILITY),
    "18-everything": HardFleet(
        replace(_SMALL, setpoint_levels=11), 0.65, 650, (add_whole_model, own_layers, by_size), 0.77
    ),
    "18-pooled": HardFleet(replace(_SMALL, pooled=True)),
    "18-pooled-both": _BOTH._replace(recipe=replace(_SMALL, pooled=True)),
    "18-cap-conf90": HardFleet(_SMALL, 0.65),
    "246-conf90": HardFleet(_LARGE),
    "246-plain": HardFleet(_LARGE),
    "246-20y": HardFleet(replace(_LARGE, years=20)),
}
