"""What the plan rests on: settings, catalysts, loads, curves, and what the model leaves out."""

from collections import Counter
from collections.abc import Iterator

from denox.report.html.markup import Section, render
from denox.report.view.inputs import design_points_table, input_tables
from denox.report.view.model import ReportModel
from denox.report.view.scope import curve_caveat
from denox.v1 import fleet_pb2
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse

# For each field of Settings: its label; the format of its value, or for an enum the words for each
# value after the default; and the words for the default.
_SETTINGS: dict[str, tuple[str, str | tuple[str, ...], str]] = {
    "horizon_start": ("First day", "{}", ""),
    "horizon_end": ("Planned up to", "{}", ""),
    "lookahead_years": ("Years of tail after that", "{}", "none"),
    "objective": ("Objective", ("most NOx removed", "most reactor potential"), "least cost"),
    "policy": ("Setpoints differ in", ("slip limit",), "removal target"),
    "change_rule": ("Layers that may be changed", ("the oldest",), "any"),
    "max_layers_per_outage": ("Most layers in an outage", "{}", "1"),
    "reserve_days": ("Reserve at the end, with no outage", "{:,.10g} days", "0 days"),
    "outage_rule": ("Outage dates", ("pooled",), "each plant's own"),
    "window_min_days": ("Shortest pooled run", "{:,} days", "270 days"),
    "window_max_days": ("Longest pooled run", "{:,} days", "450 days"),
    "ammonia_usd_per_ton": ("Ammonia", "${:,.12g} a ton", ""),
    "electricity_usd_per_mwh": ("Electricity", "${:,.12g} a MWh", ""),
    "disposal_usd_per_m3": ("Disposal", "${:,.12g} a m³", "$0"),
    "discount_rate_pct": ("Discount rate", "{:g} % a year", "0 %"),
    "escalation_pct": ("Escalation of every price", "{:g} % a year", "0 %"),
    "budget_usd": ("Fleet budget, as a present value", "${:,.0f}", "none"),
    "min_generation_mwh": ("Least generation", "{:,.0f} MWh", "none"),
    "min_fleet_removal_pct": ("Least fleet removal", "{:.4g} %", "none"),
    "setpoint_levels": ("Setpoints to choose from", "{}", "2"),
    "change_penalty_usd": ("Penalty for changing an outage's work", "${:,.14g}", "none"),
    "decay_spread_pct": ("Spread of decay, unless a slot has its own", "{:g} %", "15 %"),
    "operating_spread_pct": ("Spread of hours, unless a plant has its own", "{:g} %", "5 %"),
    "outage_delay_days": ("Mean outage delay, unless a plant has its own", "{:g} days", "14 days"),
    "set_delay_days": ("Mean delay of a set", "{:g} days", "14 days"),
    "outage_wait_days": (
        "Longest wait for a set, by default",
        "{:g} days",
        "14 days",
    ),
}
_FOR_STOCK = ("set_delay_days", "outage_wait_days")
_FOR_RISK = ("decay_spread_pct", "operating_spread_pct", "outage_delay_days", *_FOR_STOCK)
_SET_ASIDE = ("objective", "budget_usd", "change_penalty_usd")  # pareto and compare ignore these


def assumptions(report: ReportModel) -> Section:
    plants = report.fleet.plants
    used = Counter(plant.curve or "harmonic" for plant in plants)
    body = render(
        "assumptions",
        fleet=report.fleet,
        settings=list(_settings(report)),
        is_for_confidence=_is_for_confidence(report),
        curves={"harmonic": used["harmonic"], "first-order": used["first_order"]},
        tables=[table for table in report.fleet.curves if used[table.curve]],
        inputs=input_tables(report.fleet),
        caveat=curve_caveat(report.fleet),
        design_points=design_points_table(report.fleet),
        has_loads=bool(report.fleet.loads) or any(plant.loads for plant in plants),
        scaled=[plant for plant in plants if plant.rp_factor not in (0, 1)],
    )
    return Section("assumptions", "Assumptions", body)


def _is_for_confidence(report: ReportModel) -> bool:
    return isinstance(report.response, SolveResponse) and report.response.HasField("confidence")


def _settings(report: ReportModel) -> Iterator[tuple[str, str]]:
    given = {field.name: value for field, value in report.fleet.settings.ListFields()}
    pooled = report.fleet.settings.outage_rule == fleet_pb2.OUTAGE_RULE_POOLED
    trade_off = isinstance(report.response, ParetoResponse | CompareResponse)
    sampled = _is_for_confidence(report)
    for field, (label, form, default) in _SETTINGS.items():
        if (field.startswith("window_") and not pooled) or (field in _FOR_RISK and not sampled):
            continue
        if field in _FOR_STOCK and not any(kind.uses for kind in report.fleet.catalysts):
            continue
        if field not in given:
            words = "the current plan's" if pooled and field == "min_generation_mwh" else default
        elif isinstance(form, str):
            words = form.format(given[field])
        else:
            words = (default, *form)[given[field] - 1]
        set_aside = trade_off and field in _SET_ASIDE and words != "none"
        yield label, words + " (set aside here)" * set_aside
    # A setting that the table lacks is listed under its own name, so that none is ever hidden.
    yield from ((name, str(v)) for name, v in given.items() if name not in _SETTINGS)
