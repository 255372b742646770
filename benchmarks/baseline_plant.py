"""A fleet folder as the baseline sees it. It uses nothing of denox."""

import csv
import math
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

Row = dict[str, Any]
Tables = dict[str, list[Row]]  # by the file's name, without ".csv"

LB_PER_NM3_PPM = 1e-6 / 22.414 * 46.0055 / 0.45359237
_TABLES = ("settings", "catalysts", "plants", "layers", "outages")
_NAMES = ("plant", "catalyst")
_PERIOD_COLUMNS = {"period", "start_date", "end_date", "repeat", "max_nox_tons", "max_work_usd"}


class UnsupportedFleetError(Exception):
    """The fleet needs something that the baseline does not model."""


class Period(NamedTuple):
    """Limits on the whole fleet, from day `first` up to day `end`."""

    first: int
    end: int
    max_nox_tons: float | None
    max_work_usd: float | None


class Plant:
    def __init__(self, row: Row, tables: Tables) -> None:
        self.row = row
        self.settings = {r["name"]: r["value"] for r in tables["settings"] if "value" in r}
        self.catalysts = {r["catalyst"]: r for r in tables["catalysts"]}
        self.slots = {r["layer"]: r for r in tables["layers"] if r["plant"] == row["plant"]}
        self.outage_rows = [r for r in tables["outages"] if r["plant"] == row["plant"]]
        self.outages = sorted(
            {(self.day(r["start_date"]), self.day(r["end_date"])) for r in self.outage_rows}
        )
        self.days = self.day(self.settings["horizon_end"])
        edges = [0, *(min(day, self.days) for outage in self.outages for day in outage), self.days]
        self.runs = list(pairwise(edges))[::2]
        self.hours_per_day: float = 24 * row.get("operating_pct", 100) / 100
        lb_per_ppm = row["flue_gas_nm3_per_h"] * LB_PER_NM3_PPM
        ppm = row.get("inlet_nox_ppm") or row["inlet_nox_lb_per_h"] / lb_per_ppm
        self.tons_per_hour: float = ppm * lb_per_ppm / 2000
        self.slip_limit: float = row["max_slip_ppm"] / ppm
        self.reserve_hours: float = self.settings.get("reserve_days", 0) * self.hours_per_day

    def day(self, when: date) -> int:
        start: date = self.settings["horizon_start"]
        return (when - start).days

    def discount(self, day: float) -> float:
        return math.pow(1 + self.settings.get("discount_rate_pct", 0) / 100, -day / 365.25)

    def first_age_hours(self, slot: Row) -> float:
        if "age_hours" in slot:
            return float(slot["age_hours"])
        installed: date = slot["installed"]
        return -self.day(installed) * self.hours_per_day

    def fresh(self, slot: Row, catalyst: str) -> tuple[float, float]:
        """A layer's RP when installed, and its decay rate per operating hour."""
        kind = self.catalysts[catalyst]
        k0 = slot["k0_m_per_h"] * kind["activity_pct"] / 100
        rp = k0 * slot["volume_m3"] * slot["area_m2_per_m3"] / self.row["flue_gas_nm3_per_h"]
        blockage = -math.log(1 - slot.get("blockage_pct_per_1000h", 0) / 100) / 1000
        return rp, 100 / (slot["decay_hours"] * kind["life_pct"]) + blockage

    def needed_rp(self, removal: float) -> float:
        """The RP at which the harmonic curve gives this removal at the slip limit."""
        return math.log((removal + self.slip_limit) / (self.slip_limit * (1 - removal))) / 2

    def layer_usd(self, slot: Row, catalyst: str) -> float:
        kind = self.catalysts[catalyst]
        return float(kind["price_usd_per_m3"] * slot["volume_m3"] + kind.get("labor_usd", 0))

    def work_usd(self, outage: tuple[int, int], slot: Row, catalyst: str) -> float:
        kind, (first, end) = self.catalysts[catalyst], outage
        overrun_days = max(0, kind.get("work_days", 0) - (end - first))
        lost_mwh = overrun_days * self.hours_per_day * self.row["capacity_mw"]
        usd = self.layer_usd(slot, catalyst) + lost_mwh * self.settings["electricity_usd_per_mwh"]
        return float(usd) * self.discount(first)


def read_plants(folder: Path) -> list[Plant]:
    """Raises UnsupportedFleetError if the fleet has anything that the baseline would ignore."""
    if _period_rows(folder):
        raise UnsupportedFleetError("the baseline does not model periods")
    return _plants(folder)


def read_linked(folder: Path) -> tuple[list[Plant], list[Period]]:
    """Like read_plants, but takes fleet-wide caps and budgets, and any number of setpoints."""
    plants, periods = _plants(folder, ignored_setting="setpoint_levels"), []
    day, horizon_end = plants[0].day, plants[0].settings["horizon_end"]
    for row in _period_rows(folder):
        if lacking := sorted(row.keys() - _PERIOD_COLUMNS):
            raise UnsupportedFleetError(f"the baseline does not model a period's {lacking[0]}")
        first, end = row["start_date"], row["end_date"]
        for years in range(horizon_end.year - first.year + 1 if "repeat" in row else 1):
            start, stop = (day(when.replace(year=when.year + years)) for when in (first, end))
            if start < plants[0].days:
                periods.append(
                    Period(start, stop, row.get("max_nox_tons"), row.get("max_work_usd"))
                )
    return plants, periods


def _period_rows(folder: Path) -> list[Row]:
    return _read_table(path) if (path := folder / "periods.csv").exists() else []


def _plants(folder: Path, ignored_setting: str = "") -> list[Plant]:
    tables = {name: _read_table(folder / f"{name}.csv") for name in _TABLES}
    tables["settings"] = [row for row in tables["settings"] if row["name"] != ignored_setting]
    plants = [Plant(row, tables) for row in tables["plants"]]
    for plant in plants:
        if lacking := _unsupported(plant):
            raise UnsupportedFleetError(f"the baseline does not model {', '.join(lacking)}")
    return plants


def _read_table(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [
            {name: text if name in _NAMES else _value(text) for name, text in row.items() if text}
            for row in csv.DictReader(file)
        ]


def _value(text: str) -> object:
    for parse in (float, date.fromisoformat):
        try:
            return parse(text)
        except ValueError:
            continue
    return text


def _unsupported(plant: Plant) -> list[str]:
    given = plant.settings | plant.row
    only = {
        "policy": "fixed_nox",
        "objective": "min_cost",
        "change_rule": "any",
        "outage_rule": "own",
        "max_layers_per_outage": 1,
        "curve": "harmonic",
        "setpoint_levels": 2,
        "change_penalty_usd": 0,
        "rp_factor": 1,
    }
    limits = ("budget_usd", "min_generation_mwh", "min_fleet_removal_pct", "max_cost_usd")
    found = [f"this {name}" for name, value in only.items() if given.get(name, value) != value]
    found += [name for name in (*limits, "retirement_date") if name in given]
    found += [name for name in given if name.endswith("_lb_per_mmbtu")]
    if any(kind.get("lead_days") for kind in plant.catalysts.values()):
        found.append("lead times")
    if given.get("min_removal_pct", 0) < 50:
        found.append("a floor below 50 %")
    if any("locked" in row for row in plant.outage_rows):
        found.append("locked outages")
    if not all(0 <= first < plant.days for first, _ in plant.outages):
        found.append("outages that start outside the horizon")
    return found
