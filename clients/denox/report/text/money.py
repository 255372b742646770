"""Money in the text reports. Present value is labelled wherever it is not what is paid."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from denox.model.costs import COSTS
from denox.report.text.layout import fitted
from denox.report.view.blocks import Table
from denox.report.view.plan import totals
from denox.report.view.tail import is_continued
from denox.report.view.words import dollars, given, number
from denox.v1.fleet_pb2 import Settings
from denox.v1.plan_pb2 import Plan, Purchase

_BY_YEAR = "--report FILE.xlsx gives every kind of cost by plant and year, and each order."


def has_two_amounts(settings: Settings, *plans: Plan) -> bool:
    """Whether to show both kinds of money. A server of an earlier release gives only one."""
    return bool(settings.discount_rate_pct) and all(plan.HasField("cash") for plan in plans)


def dollar_facts(settings: Settings) -> Iterator[tuple[str, str]]:
    rate, rise = settings.discount_rate_pct, settings.escalation_pct
    if rate:
        basis = f"present value, discounted at {given(rate)} % a year"
        yield "Dollars", f"{basis}, unless marked as money of the day"
    if rise:
        yield "Prices", f"rise by {given(rise)} % a year from {settings.horizon_start}"


def budget_facts(plan: Plan, settings: Settings) -> Iterator[tuple[str, str]]:
    if has_two_amounts(settings, plan):
        amount = dollars(plan.cash.cost_usd) + " for the horizon," * plan.HasField("tail")
        work = f"{dollars(plan.cash.work_usd)} is catalyst work"
        yield "To budget", f"{amount} in the money of the day; {work}"


def work_by_year(plan: Plan, settings: Settings) -> list[str]:
    """The horizon's work. A year without any is left out."""
    orders = [order for part in plan.plants for order in part.orders]
    years: dict[int, list[Purchase]] = defaultdict(list)
    for order in orders:
        years[order.year].append(order)
    rows = [(str(year), *_sums(years[year])) for year in sorted(years)]
    rows += [("Total", *_sums(orders))] * (len(rows) > 1)
    amounts = ("Money of the day", "Present value") if settings.discount_rate_pct else ("Cost",)
    heads = "Year", "Layers", "Volume, m3", *amounts
    table = Table("Work by year", heads, [row[: len(heads)] for row in rows], "<>>>>"[: len(heads)])
    return fitted(table, _BY_YEAR)


def _sums(orders: Sequence[Purchase]) -> tuple[str, ...]:
    return (
        number(len(orders)),
        number(sum([order.volume_m3 for order in orders])),
        dollars(sum([order.cash_usd for order in orders])),
        dollars(sum([order.work_usd for order in orders])),
    )


def totals_section(plans: Mapping[str, Plan], settings: Settings) -> Table:
    """A column for each plan under its title, or one for each kind of money."""
    if not has_two_amounts(settings, *plans.values()):
        rows = [[total.label, *total.cells] for total in totals(*plans.values())]
        return Table("Totals", ["", *plans], rows, "<" + ">" * len(plans))
    rows = [["", *["money of the day", "present value"] * len(plans)]]
    for total in totals(*(each for plan in plans.values() for each in (_as_paid(plan), plan))):
        is_money = total.form is dollars
        rows.append(
            [total.label, *(c * (is_money or at % 2 == 0) for at, c in enumerate(total.cells))]
        )
    heads = ["", *(f"{title}," for title in plans for _ in range(2))]
    return Table("Totals", heads, rows, "<" + ">>" * len(plans))


def _as_paid(plan: Plan) -> Plan:
    """The plan's totals, with the money of the day in the place of present value."""
    paid = Plan(nox_removed_tons=plan.nox_removed_tons, generation_mwh=plan.generation_mwh)
    for name in ("cost_usd", *COSTS):
        setattr(paid, name, getattr(plan.cash, name))
    if plan.HasField("tail"):
        paid.tail.SetInParent()
    if is_continued(plan):
        paid.tail_usd = plan.tail.cash.cost_usd
    return paid
