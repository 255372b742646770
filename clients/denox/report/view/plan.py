"""What both reports say of one plan: its costs, work, setpoints, events and caveats."""

from collections.abc import Callable

from denox.files.plans import last_date, outage_moves
from denox.model.costs import COST_TERMS
from denox.report.view.blocks import Table
from denox.report.view.words import dollars, number
from denox.v1.fleet_pb2 import ACTION_ADD, POLICY_FIXED_SLIP, Fleet, Outage, Plant, Settings, Work
from denox.v1.plan_pb2 import Plan, PlantPlan

NO_EVENTS = "There are no events to show: either nothing happens, or the server is too old to say."
# Every fleet has these costs, so they are shown even at 0. Any other term, a new one included, is
# shown only if a plan pays it.
_ALWAYS_SHOWN = ("work_usd", "reagent_usd", "fan_usd", "lost_power_usd")
_CAVEAT = "The removal curves are stand-ins, and have not been checked against a real reactor."


def cost_labels(*plans: Plan | None) -> dict[str, str]:
    """The label of each cost term to show for these plans, by the name of its field."""
    return {
        term.name: term.label
        for term in COST_TERMS
        if term.name in _ALWAYS_SHOWN or any(getattr(plan, term.name) for plan in plans if plan)
    }


def totals(*plans: Plan | None) -> list[tuple[str, str, Callable[[float], str]]]:
    """The rows of the table of totals: each one's field of Plan, its label and its format."""
    costs = cost_labels(*plans) | {"cost_usd": "Total cost"}
    return [
        *((field, label, dollars) for field, label in costs.items()),
        ("nox_removed_tons", "NOx removed, tons", number),
        ("generation_mwh", "Generation, MWh", number),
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


def setpoint_words(part: PlantPlan, settings: Settings) -> str:
    unit = "ppm" if settings.policy == POLICY_FIXED_SLIP else "%"
    usual, in_season = (
        f"{float(name):.4g} {unit}" if name[:1].isdigit() else name
        for name in (part.setpoint, part.season_setpoint or part.setpoint)
    )
    return usual if in_season == usual else f"{usual}, in season {in_season}"


def retirement(plant: Plant, settings: Settings) -> str:
    """The plant's retirement date if it is within the horizon, and otherwise an empty string."""
    return plant.retirement_date if last_date(plant, settings) < settings.horizon_end else ""


def moves_table(fleet: Fleet, plan: Plan) -> Table:
    """The outages that a pooled plan gives to another plant, or drops."""
    rows = [
        (outage_dates(outage), plant, "dropped" if new_plant is None else f"moved to {new_plant}")
        for plant, outage, new_plant in outage_moves(fleet, plan)
    ]
    return Table("Outages moved or dropped", ("Outage", "From plant", "Change"), rows, "<<<")


def stand_in_caveat(fleet: Fleet) -> str:
    """A warning if any plant uses a built-in removal curve instead of a vendor's table."""
    tables = {table.curve for table in fleet.curves}
    count = sum(plant.curve not in tables for plant in fleet.plants)
    if count == len(fleet.plants):
        return _CAVEAT
    some = f"Stand-in curves, not checked against a real reactor, serve {count:,} of the plants."
    return some if count else ""
