"""How near each plant comes to its limits, and what its layers do besides removing NOx."""

import math
from typing import Any, NamedTuple, cast

from denox.report.view.blocks import Table
from denox.report.view.levels import TOLERANCE
from denox.report.view.tail import is_continued
from denox.report.view.words import beside_limit, decimals_apart, enum_words, number
from denox.v1 import plan_pb2
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.plan_pb2 import Margin, Plan, PlantPlan

_NAMES = {
    plan_pb2.LIMIT_MIN_RP: "minimum RP",
    plan_pb2.LIMIT_ROLLING_RATE: "30-day NOx",
    plan_pb2.LIMIT_SO2_CONVERSION: "SO2",
    plan_pb2.LIMIT_HG_OXIDATION: "mercury",
    plan_pb2.LIMIT_PLANT_BUDGET: "budget",
    plan_pb2.LIMIT_PERIOD_EMISSIONS: "NOx cap",
    plan_pb2.LIMIT_PERIOD_RATE: "period's NOx",
}
_DECIMALS = {"": 2, "%": 1, "lb/MMBtu": 4}  # by unit; any other is whole


class LayerFigure(NamedTuple):
    """Something that a plant's layers add up to, and that the plant may limit."""

    title: str
    extreme: str  # of PlantPlan
    limit: str  # of Plant
    column: str  # of Trace
    decimals: int


LAYER_FIGURES = (
    LayerFigure(
        "SO2 conversion, %",
        "highest_so2_conversion_pct",
        "max_so2_conversion_pct",
        "so2_conversion_pct",
        2,
    ),
    LayerFigure(
        "Pressure drop, Pa",
        "highest_pressure_drop_pa",
        "max_pressure_drop_pa",
        "pressure_drop_pa",
        0,
    ),
    LayerFigure(
        "Mercury oxidation, %",
        "lowest_hg_oxidation_pct",
        "min_hg_oxidation_pct",
        "hg_oxidation_pct",
        1,
    ),
)


def limit_name(limit: plan_pb2.Limit) -> str:
    return _NAMES.get(limit) or enum_words(plan_pb2.Limit, limit)


def margins_table(plan: Plan) -> Table:
    """A row for each plant that has a limit: the nearest one, and its decay margin."""
    has_decay = _has_decay_margins(plan)
    breaking = {violation.plant for violation in plan.violations}
    heads = "Plant", "Nearest limit", "Plan", "Limit", "When", "Decay margin", "Then breaks"
    rows = [
        (
            part.plant,
            *margin_cells(part.margins[0], plan),
            *(_decay_cells(part, part.plant in breaking) if has_decay else ("", "")),
        )
        for part in plan.plants
        if part.margins
    ]
    return Table("Closest approach to a limit", heads, rows, "<<>><><").without_empty_columns()


def margin_notes(plan: Plan) -> list[str]:
    """Sentences that explain the table of margins."""
    notes = []
    if _has_decay_margins(plan):
        notes.append(
            "The decay margin is how much faster the catalyst could decay within its limits."
        )
        if is_continued(plan):
            notes.append("It counts up to the tail's first outage, when work can be planned anew.")
    if any(margin.held_by_setpoint for part in plan.plants for margin in part.margins[:1]):
        notes.append('"By setpoint" means that the plant aims exactly at that limit, and holds it.')
    return notes


def margin_cells(margin: Margin, plan: Plan) -> tuple[str, str, str, str]:
    """The limit's name with its unit, the plan's figure, the limit's, and when that is."""
    name = margin.period or limit_name(margin.limit)
    decimals = 2 if margin.limit == plan_pb2.LIMIT_SO2_CONVERSION else _DECIMALS.get(margin.unit, 0)
    pair = margin.value, margin.required
    decimals = decimals_apart(*pair, decimals, is_broken=margin.spare_pct < 0)
    sign, unit = ("$", "") if margin.unit == "$" else ("", margin.unit)
    value, required = (sign + number(figure, decimals) for figure in pair)
    return f"{name}, {unit}" if unit else name, value, required, _when(margin, plan)


def against_limit(figure: float, plant: Plant, field: str, decimals: int) -> tuple[str, str]:
    """The figure, and the plant's limit on it, whose field is named min_... or max_..."""
    limit = getattr(plant, field)
    excess = limit - figure if field.startswith("min_") else figure - limit
    return beside_limit(figure, limit, decimals, is_broken=excess > TOLERANCE * limit)


def _when(margin: Margin, plan: Plan) -> str:
    if margin.held_by_setpoint:
        return "by setpoint"
    if not margin.after_horizon:
        return margin.date
    if not margin.date:
        return "in the tail"
    return f"{margin.date} ({'tail' if margin.date <= plan.tail.end_date else 'reserve'})"


def least_decay_margin(plan: Plan) -> str:
    """A phrase on the plant that faster decay would take past a limit first. Empty if none."""
    parts = (part for part in plan.plants if part.HasField("decay_margin_pct"))
    part = min(parts, key=lambda part: part.decay_margin_pct, default=None)
    if part is None or plan.violations:
        return ""
    limit = limit_name(part.decay_margin_limit)
    faster = f"{_decay_pct(part)} faster" if part.decay_margin_pct >= 0.1 else "any faster"
    return f"plant {part.plant} reaches a limit ({limit}) if its catalyst decays {faster}"


def layers_table(fleet: Fleet, plan: Plan) -> Table:
    """The worst of each figure in the horizon. It has no rows if the fleet gives none of them."""
    heads = "Plant", *(figure.title for figure in LAYER_FIGURES)
    rows = [
        (part.plant, *cells)
        for plant, part in zip(fleet.plants, plan.plants, strict=True)
        if any(cells := [_layer_cell(figure, plant, part) for figure in LAYER_FIGURES])
    ]
    title = "What else the layers do, at their worst in the horizon"
    return Table(title, heads, rows, "<" * len(heads)).without_empty_columns()


def _layer_cell(figure: LayerFigure, plant: Plant, part: PlantPlan) -> str:
    if not part.HasField(cast(Any, figure.extreme)):
        return ""
    worst = getattr(part, figure.extreme)
    if not getattr(plant, figure.limit):
        return number(worst, figure.decimals)
    return "{} (limit {})".format(*against_limit(worst, plant, figure.limit, figure.decimals))


def _has_decay_margins(plan: Plan) -> bool:
    """If no plant has one, a missing margin need not be a wide one: none may have been sought."""
    return any(part.HasField("decay_margin_pct") for part in plan.plants)


def _decay_cells(part: PlantPlan, is_broken: bool) -> tuple[str, str]:
    if part.HasField("decay_margin_pct"):
        return _decay_pct(part), limit_name(part.decay_margin_limit)
    return "none" if is_broken else "over 900 %", ""


def _decay_pct(part: PlantPlan) -> str:
    """Rounded down, so that it never promises more than there is."""
    return f"{math.floor(10 * part.decay_margin_pct) / 10:.1f} %"
