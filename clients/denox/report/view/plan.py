"""What both reports say of one plan: its costs, work, setpoints, and events."""

from collections.abc import Callable
from typing import NamedTuple

from denox.files.plans import outage_moves
from denox.model.costs import COST_TERMS
from denox.report.view.blocks import Table
from denox.report.view.tail import is_continued, total_usd
from denox.report.view.words import dollars, number
from denox.v1.fleet_pb2 import ACTION_ADD, POLICY_FIXED_SLIP, Fleet, Outage, Plant, Settings, Work
from denox.v1.plan_pb2 import Plan, PlantPlan

NO_EVENTS = "There are no events to show: either nothing happens, or the server is too old to say."
# Every fleet has these costs, so they are shown even at 0. Any other term, a new one included, is
# shown only if a plan pays it.
_ALWAYS_SHOWN = ("work_usd", "reagent_usd", "fan_usd", "lost_power_usd")


def cost_labels(*plans: Plan | None) -> dict[str, str]:
    """The label of each cost term to show for these plans, by the name of its field."""
    return {
        term.name: term.label
        for term in COST_TERMS
        if term.name in _ALWAYS_SHOWN or any(getattr(plan, term.name) for plan in plans if plan)
    }


class Total(NamedTuple):
    """A row of the table of totals."""

    label: str
    figures: list[float | None]  # for each plan; None if it has no such figure
    form: Callable[[float], str] = dollars
    is_sum: bool = False

    @property
    def cells(self) -> list[str]:
        return ["none" if figure is None else self.form(figure) for figure in self.figures]


def totals(*plans: Plan) -> list[Total]:
    def each(field: str) -> list[float | None]:
        return [getattr(plan, field) for plan in plans]

    rows = [Total(label, each(field)) for field, label in cost_labels(*plans).items()]
    if any(plan.HasField("tail") for plan in plans):
        rows += [
            Total("Cost in the horizon", each("cost_usd"), is_sum=True),
            Total("Cost in the tail", [p.tail_usd if is_continued(p) else None for p in plans]),
            Total(
                "Together", [total_usd(p) if is_continued(p) else None for p in plans], is_sum=True
            ),
        ]
    else:
        rows.append(Total("Total cost", each("cost_usd"), is_sum=True))
    return [
        *rows,
        Total("NOx removed, tons", each("nox_removed_tons"), number),
        Total("Generation, MWh", each("generation_mwh"), number),
    ]


def has_events(plan: Plan) -> bool:
    """A server of an earlier release ignores a request for events, and returns none."""
    return any(part.events for part in plan.plants)


def work_words(work: Work) -> str:
    if work.action == ACTION_ADD:
        return f"add {work.catalyst} as layer {work.layer}"
    return f"change layer {work.layer} to {work.catalyst}"


def outage_dates(outage: Outage) -> str:
    return f"{outage.start_date} to {outage.end_date}"


def _has_operation(part: PlantPlan) -> bool:
    """A server of an earlier release gives only the setpoints' names, and no slip."""
    return bool(part.target_pct or part.slip_limit_ppm)


def setpoint_cells(part: PlantPlan, settings: Settings) -> tuple[str, str]:
    """The figure that the policy varies, and the season's if that differs."""
    if not _has_operation(part):
        usual, in_season = part.setpoint[:6], part.season_setpoint[:6]
    elif settings.policy == POLICY_FIXED_SLIP:
        usual, in_season = (
            f"{ppm:.3g} ppm" for ppm in (part.slip_limit_ppm, part.season_slip_limit_ppm)
        )
    else:
        usual, in_season = (f"{pct:.1f} %" for pct in (part.target_pct, part.season_target_pct))
    return usual, "" if in_season == usual else in_season


def outlet_cells(part: PlantPlan) -> tuple[str, str]:
    """The average outlet NOx in lb/MMBtu, or in ppm for a plant with no heat rate."""
    if part.HasField("avg_nox_lb_per_mmbtu"):
        return f"{part.avg_nox_lb_per_mmbtu:.4f}", ""
    return "", f"{part.avg_outlet_nox_ppm:.1f}" if part.avg_outlet_nox_ppm else ""


def plants_table(settings: Settings, plan: Plan) -> Table:
    """How each plant runs over the horizon."""
    heads = (
        *(
            "Plant",
            "Setpoint",
            "In season",
            "Average removal",
            "Lowest removal",
            "Highest slip, ppm",
        ),
        *("Outlet, lb/MMBtu", "Outlet, ppm", "Average RP"),
        "Present value" if settings.discount_rate_pct else "Cost",
    )
    rows = [
        (
            part.plant,
            *setpoint_cells(part, settings),
            f"{part.avg_removal_pct:.1f} %",
            f"{part.lowest_removal_pct:.1f} %",
            f"{part.highest_slip_ppm:.2f}" if _has_operation(part) else "",
            *outlet_cells(part),
            f"{part.avg_rp:.2f}",
            dollars(part.cost_usd),
        )
        for part in plan.plants
    ]
    title = "Plants, in the horizon" if plan.HasField("tail") else "Plants"
    return Table(title, heads, rows, "<" + ">" * (len(heads) - 1)).without_empty_columns()


def removal_note(plan: Plan) -> str:
    """Why a plant's average removal is below its lowest, if that is so of any."""
    if any(part.avg_removal_pct < part.lowest_removal_pct - 0.05 for part in plan.plants):
        return "The average removal counts the hours without ammonia, and the lowest does not."
    return ""


def retirement(plant: Plant, plan: Plan, settings: Settings) -> str:
    """The plant's retirement date if it is within the horizon or the plan's tail, or else empty."""
    end = plan.tail.end_date if is_continued(plan) else settings.horizon_end
    return plant.retirement_date if plant.retirement_date < end else ""


def moves_table(fleet: Fleet, plan: Plan) -> Table:
    """The outages that a pooled plan gives to another plant, or drops."""
    rows = [
        (outage_dates(outage), plant, "dropped" if new_plant is None else f"moved to {new_plant}")
        for plant, outage, new_plant in outage_moves(fleet, plan)
    ]
    return Table("Outages moved or dropped", ("Outage", "From plant", "Change"), rows, "<<<")
