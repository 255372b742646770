"""The tables of a report. Each is a list of lines that begins with its title."""

from collections.abc import Iterator, Mapping, Sequence

from denox.files.plans import last_date, outage_moves
from denox.report.text.layout import TitledTable, columns, counted, dollars, listing
from denox.report.view.rows import order_date
from denox.v1 import diagnosis_pb2, fleet_pb2, plan_pb2, solve_pb2

_MOST_CURRENT_VIOLATIONS = 10
COSTS = {
    "Catalyst work": "work_usd",
    "Ammonia": "reagent_usd",
    "Fan power": "fan_usd",
    "Lost power": "lost_power_usd",
    "Allowances": "allowance_usd",
    "Total cost": "cost_usd",
}


def costs_of(*plans: plan_pb2.Plan | None) -> dict[str, str]:
    """The rows of COSTS to show: allowances only if one of the plans pays for any."""
    is_priced = any(plan and plan.allowance_usd for plan in plans)
    return {kind: name for kind, name in COSTS.items() if is_priced or name != "allowance_usd"}


def diagnosis_section(diagnosis: diagnosis_pb2.Diagnosis) -> list[str]:
    if not diagnosis.message:
        return []
    sentences = [*(obstacle.message for obstacle in diagnosis.obstacles), diagnosis.message]
    return listing("Why there is no plan", sentences)


def work_section(fleet: fleet_pb2.Fleet, plan: plan_pb2.Plan) -> list[str]:
    rows = [("Plant", "Setpoint", "Outage", "Work", "Order by")]
    for plant in plan.plants:
        setpoint = setpoint_words(plant, fleet.settings)
        first, *rest = list(_work(fleet, plant)) or [("", "no work", "")]
        rows += [(plant.plant, setpoint, *first), *(("", "", *work) for work in rest)]
    return ["Work", *columns(rows, "<<<<<", sparse=True)]


def setpoint_words(plant: plan_pb2.PlantPlan, settings: fleet_pb2.Settings) -> str:
    unit = "ppm" if settings.policy == fleet_pb2.POLICY_FIXED_SLIP else "%"
    usual, in_season = (
        f"{float(name):.4g} {unit}" if name[:1].isdigit() else name
        for name in (plant.setpoint, plant.season_setpoint or plant.setpoint)
    )
    return usual if in_season == usual else f"{usual}, in season {in_season}"


def retirement(plant: fleet_pb2.Plant, settings: fleet_pb2.Settings) -> str:
    """Its date, if that is within the horizon."""
    return plant.retirement_date if last_date(plant, settings) < settings.horizon_end else ""


def warnings_section(plan: plan_pb2.Plan) -> list[str]:
    return listing("Less certain", plan.warnings)


def moves_section(fleet: fleet_pb2.Fleet, plan: plan_pb2.Plan) -> list[str]:
    rows = [
        (
            f"{move.outage.start_date} to {move.outage.end_date}",
            move.plant,
            "dropped" if move.new_plant is None else f"moved to {move.new_plant}",
        )
        for move in outage_moves(fleet, plan)
    ]
    header = ("Outage", "From plant", "Change")
    return TitledTable("Outages moved or dropped", [header, *rows], "<<<").lines()


def plants_section(fleet: fleet_pb2.Fleet, plan: plan_pb2.Plan) -> list[str]:
    header = ("Plant", "Cost", "Average removal", "Lowest removal", "Average RP", "Retires")
    rows = [
        (
            plant.plant,
            dollars(plant.cost_usd),
            f"{plant.avg_removal_pct:.1f} %",
            f"{plant.lowest_removal_pct:.1f} %",
            f"{plant.avg_rp:.2f}",
            retirement(given, fleet.settings),
        )
        for given, plant in zip(fleet.plants, plan.plants, strict=True)
    ]
    return ["Plants", *columns([header, *rows], "<>>>><", sparse=True)]


def totals_section(plans: Mapping[str, plan_pb2.Plan]) -> list[str]:
    """A column for each plan, under its title."""
    each = plans.values()
    costs = costs_of(*each)
    rows = [
        ["", *plans],
        *([kind, *(dollars(getattr(p, name)) for p in each)] for kind, name in costs.items()),
        ["NOx removed, tons", *(f"{plan.nox_removed_tons:,.0f}" for plan in each)],
        ["Generation, MWh", *(f"{plan.generation_mwh:,.0f}" for plan in each)],
    ]
    return ["Totals", *columns(rows, "<" + ">" * len(plans))]


def violations_section(
    title: str, violations: Sequence[plan_pb2.Violation], most: int | None = None
) -> list[str]:
    lines = [violation.message for violation in violations[:most]]
    if len(lines) < len(violations):
        lines.append(f"And {len(violations) - len(lines):,} more: denox evaluate lists them all.")
    return listing(title, lines)


def effort_section(statistics: solve_pb2.Statistics) -> list[str]:
    if not statistics.seconds:
        return []
    counts = (
        counted(statistics.rounds, "round"),
        counted(statistics.cuts, "cut"),
        f"{counted(statistics.candidates_scored, 'candidate')} scored",
    )
    services = ", ".join(
        f"{service} {getattr(statistics, f'{service}_seconds'):,.2f} s"
        for service in ("simulator", "generator", "solver")
    )
    rows = [("Search", ", ".join(counts)), ("Time", f"{statistics.seconds:,.2f} s: {services}")]
    return ["Effort", *columns(rows, "<<")]


def current_violations_section(current: plan_pb2.Plan) -> list[str]:
    title = "Limits that the current plan breaks"
    return violations_section(title, current.violations, _MOST_CURRENT_VIOLATIONS)


def _work(fleet: fleet_pb2.Fleet, plant: plan_pb2.PlantPlan) -> Iterator[tuple[str, str, str]]:
    for outage in plant.outages:
        dates = f"{outage.start_date} to {outage.end_date}"
        lock = " (locked)" if outage.locked else ""
        for work in outage.work:
            order = order_date(fleet, outage, work).isoformat()
            yield dates, work_words(work) + lock, "" if order == outage.start_date else order


def work_words(work: fleet_pb2.Work) -> str:
    if work.action == fleet_pb2.ACTION_ADD:
        return f"add {work.catalyst} as layer {work.layer}"
    return f"change layer {work.layer} to {work.catalyst}"
