"""Writes a seeded fleet folder that looks like a large operator's. Every figure is assumed."""

import argparse
import csv
import math
import random
from dataclasses import dataclass, fields
from datetime import date, timedelta
from pathlib import Path

from benchmarks.baseline_plant import LB_PER_NM3_PPM, Plant, Row, Tables

START = date(2027, 1, 1)
_OUTAGE_DAYS = (5, 7, 8, 10, 14, 14, 21, 28, 42)
_KINDS = (("new", 100, 100, 5300, 250_000, 8), ("regen", 92, 95, 3300, 250_000, 8))
_CLEANED = ("clean", 65, 80, 1700, 200_000, 3)
_SEASON_REMOVAL = 0.865
_WORK_USD_PER_MW = 340  # the yearly budget for work
_CATALYST_COLUMNS = "catalyst activity_pct life_pct price_usd_per_m3 labor_usd work_days"
_MOST = {"plants": 20_000, "years": 60, "outages_per_year": 6, "slots": 12, "catalysts": 32}


@dataclass(frozen=True)
class Recipe:
    plants: int = 18
    years: int = 10
    outages_per_year: int = 1
    slots: int = 4
    catalysts: int = 3
    layers_per_outage: int = 1
    setpoint_levels: int = 2
    pooled: bool = False
    periods: bool = False  # a cap on each ozone season, and a budget for each year
    seed: int = 1

    def __post_init__(self) -> None:
        for name, most in _MOST.items():
            if not 1 <= getattr(self, name) <= most:
                raise ValueError(f"{name} must be from 1 to {most:,}")

    def __str__(self) -> str:
        return f"generated, {self.plants} plants x {self.years} years, seed {self.seed}"


def write_fleet(recipe: Recipe, folder: Path) -> None:
    """The current plan follows a rule of thumb, and meets every limit except the periods'."""
    rng = random.Random(recipe.seed)
    shared = {"settings": _settings(recipe), "catalysts": _catalysts(rng, recipe.catalysts)}
    tables: Tables = {**shared, "plants": [], "layers": [], "outages": []}
    for number in range(1, recipe.plants + 1):
        row = _plant(rng, f"Unit {number}")
        own = {"layers": _layers(rng, row, recipe.slots), "outages": _outages(rng, row, recipe)}
        while not _plan_by_rule_of_thumb(Plant(row, shared | own)):
            for slot in own["layers"]:
                slot["volume_m3"] = round(slot["volume_m3"] * 1.03, 1)
        tables["plants"].append(row)
        tables["layers"] += own["layers"]
        tables["outages"] += own["outages"]
    if recipe.periods:
        tables["periods"] = _periods(tables["plants"])
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(rows)
    note = f"Every figure here is assumed, and no plant is real. Drawn from `{recipe!r}`.\n"
    (folder / "README.md").write_text(note, encoding="utf-8")


def _settings(recipe: Recipe) -> list[Row]:
    settings = {
        "horizon_start": START,
        "horizon_end": START.replace(year=START.year + recipe.years),
        "reserve_days": 240,
        "discount_rate_pct": 7,
        "ammonia_usd_per_ton": 600,
        "electricity_usd_per_mwh": 40,
        "disposal_usd_per_m3": 88,
    }
    if recipe.layers_per_outage != 1:
        settings["max_layers_per_outage"] = recipe.layers_per_outage
    if recipe.setpoint_levels != 2:
        settings["setpoint_levels"] = recipe.setpoint_levels
    if recipe.pooled:
        settings["outage_rule"] = "pooled"
    return [{"name": name, "value": value} for name, value in settings.items()]


def _periods(plants: list[Row]) -> list[Row]:
    """Seasonal caps and yearly budgets. With a dozen plants or more, some of each kind bind."""
    first, end = START.replace(month=5), START.replace(month=10)
    lb_per_h = sum(p["inlet_nox_lb_per_h"] * p["operating_pct"] / 100 for p in plants)
    cap = (1 - _SEASON_REMOVAL) * lb_per_h * 24 * (end - first).days / 2000
    budget = _WORK_USD_PER_MW * sum(plant["capacity_mw"] for plant in plants)
    year = {"start_date": START, "end_date": START.replace(year=START.year + 1)}
    season = {"start_date": first, "end_date": end}
    return [
        {"period": "ozone", **season, "repeat": "yearly", "max_nox_tons": round(cap, -1)},
        {"period": "budget", **year, "repeat": "yearly", "max_work_usd": round(budget, -4)},
    ]


def _catalysts(rng: random.Random, count: int) -> list[Row]:
    kinds = [*_KINDS, _CLEANED][:count]
    for number in range(len(kinds) + 1, count + 1):
        activity, life = rng.randint(70, 110), rng.randint(75, 130)
        price = round(5000 * (activity / 100) ** 2 * life / 100 * rng.uniform(0.8, 1.1))
        kinds.append((f"kind{number}", activity, life, price, 250_000, 8))
    return [dict(zip(_CATALYST_COLUMNS.split(), kind, strict=True)) for kind in kinds]


def _plant(rng: random.Random, name: str) -> Row:
    capacity_mw = rng.randint(130, 270) if rng.random() < 0.8 else rng.randint(500, 1250)
    flue_gas = round(capacity_mw * rng.uniform(2900, 3300), -3)
    return {
        "plant": name,
        "capacity_mw": capacity_mw,
        "operating_pct": rng.randint(50, 90),
        "flue_gas_nm3_per_h": flue_gas,
        "inlet_nox_lb_per_h": round(rng.triangular(150, 460, 240) * flue_gas * LB_PER_NM3_PPM),
        "slip_ppm": 2,
        "max_slip_ppm": 4,
        "min_removal_pct": rng.choice([65, 70, 75]),
        "min_avg_removal_pct": rng.choice([80, 80, 82, 82, 85, 85, 88]),
        "max_removal_pct": rng.choice([90, 92]),
        "fan_kw_per_layer": round(0.45 * capacity_mw),
    }


def _layers(rng: random.Random, plant: Row, slots: int) -> list[Row]:
    """A full, new reactor has an RP of about 8. Decay is faster nearer the boiler."""
    volume_m3 = rng.uniform(7.4, 8.8) / slots * plant["flue_gas_nm3_per_h"] / (400 * 40)
    decay_hours = rng.uniform(60_000, 81_000)
    empty = 2 if slots > 3 and rng.random() < 0.17 else min(1, slots - 1)
    rows = []
    for index in range(slots):
        depth = index / max(1, slots - 1)
        row = {
            "plant": plant["plant"],
            "layer": index + 1,
            "volume_m3": round(volume_m3, 1),
            "area_m2_per_m3": 400,
            "k0_m_per_h": 40,
            "decay_hours": round(decay_hours * (1 - 0.173 * depth), -2),
            "blockage_pct_per_1000h": round(0.05 + 0.15 * depth, 3),
        }
        if index >= empty:
            age_days = rng.randint(30, 1500 if empty < 2 else 400)
            row |= {"catalyst": "new", "installed": START - timedelta(age_days)}
        rows.append(row)
    return rows


def _outages(rng: random.Random, plant: Row, recipe: Recipe) -> list[Row]:
    """Each plant keeps to its season, spring or autumn, give or take two weeks."""
    period_days = 365 // recipe.outages_per_year
    usual_day = rng.choice([rng.randint(72, 92), rng.randint(285, 320)])
    rows = []
    for year in range(START.year, START.year + recipe.years):
        for period in range(recipe.outages_per_year):
            day = period * period_days + (usual_day + rng.randint(-14, 14)) * period_days // 365
            start = date(year, 1, 1) + timedelta(day)
            end = start + timedelta(rng.choice(_OUTAGE_DAYS))
            rows.append({"start_date": start, "end_date": end, "plant": plant["plant"]})
    return rows


def _plan_by_rule_of_thumb(plant: Plant) -> bool:
    """Puts a new layer in at the last outage before removal would sag. False if that is too late.

    It fills the highest empty slot, or else changes the oldest layer.
    """
    slots = plant.slots
    ages = {n: plant.first_age_hours(slot) for n, slot in slots.items() if "catalyst" in slot}

    def holds(hours: float, removal_pct: float) -> bool:
        layers = ((*plant.fresh(slots[n], "new"), age + hours) for n, age in ages.items())
        rp = sum(fresh * math.exp(-rate * age) for fresh, rate, age in layers)
        return rp >= plant.needed_rp(removal_pct / 100)

    for run, (first, end) in enumerate(plant.runs):
        hours = (end - first) * plant.hours_per_day
        needs = [(hours, plant.row["min_avg_removal_pct"])]
        if run == len(plant.runs) - 1:
            needs.append((hours + plant.reserve_hours, plant.row["min_removal_pct"]))
        if run:
            work: Row = {"action": "", "layer": ""}
            if not all(holds(*need) for need in needs):
                layer = max(slots, key=lambda n: (ages.get(n, math.inf), n))
                work = {"action": "CHANGEnew" if layer in ages else "ADDnew", "layer": layer}
                ages[layer] = 0
            plant.outage_rows[run - 1].update(work)
        if not all(holds(*need) for need in needs):
            return False
        ages.update({layer: age + hours for layer, age in ages.items()})
    return True


def add_recipe_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the generated fleet")
    for field in fields(Recipe):
        option = f"--{field.name.replace('_', '-')}"
        if isinstance(field.default, bool):
            group.add_argument(option, action="store_true")
        else:
            group.add_argument(option, type=int, default=field.default, help="default: %(default)s")


def recipe_from(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> Recipe:
    try:
        return Recipe(**{field.name: getattr(arguments, field.name) for field in fields(Recipe)})
    except ValueError as error:
        parser.error(str(error))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fleets", description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write it; must not exist")
    add_recipe_options(parser)
    arguments = parser.parse_args()
    if arguments.folder.exists():
        parser.error(f"{arguments.folder} exists already")
    try:
        write_fleet(recipe_from(parser, arguments), arguments.folder)
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
