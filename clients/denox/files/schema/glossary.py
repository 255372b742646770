"""What each column and setting means, for the comments in a workbook and beside a folder."""

from denox.files.schema.tables import (
    ASSUMED,
    CURVES,
    OPTIONAL_SCHEMAS,
    PERIODS,
    READINGS,
    REMARK,
    REQUIRED_SCHEMAS,
    SAMPLES,
    SETTING_NAMES,
    Schema,
)

MEANINGS = {
    "plant": "The name of a unit and its reactor, spelt alike in every table.",
    "capacity_mw": "Output while running.",
    "operating_pct": "How much of the time between outages it runs: 85, not 0.85.",
    "flue_gas_nm3_per_h": "Flue gas flow, at 0 C and 1 atm.",
    "inlet_nox_ppm": "NOx entering the reactor. One inlet column is enough.",
    "inlet_nox_lb_per_h": "NOx entering the reactor, as NO2. One inlet column is enough.",
    "slip_ppm": "Usual ammonia slip.",
    "max_slip_ppm": "Highest ammonia slip allowed.",
    "min_removal_pct": "The floor, which removal must never fall below.",
    "min_avg_removal_pct": "Least removal, averaged over the horizon.",
    "max_removal_pct": "Highest removal to aim for, below 100.",
    "fan_kw_per_layer": "Fan power for each layer in the reactor.",
    "max_cost_usd": "A budget for this plant. Blank for none.",
    "curve": "A name from the table of curves, or a stand-in: harmonic or first_order.",
    "setpoint": "low, high or the target itself, in the current plan. Solving picks its own.",
    "season_setpoint": "The setpoint on days under a NOx cap or price. Blank for the usual one.",
    "heat_rate_btu_per_kwh": "Fuel burned for each kWh. Figures in lb/MMBtu need it.",
    "inlet_nox_lb_per_mmbtu": "NOx entering the reactor, in place of inlet_nox_lb_per_h.",
    "max_nox_lb_per_mmbtu": "The floor, as the most NOx that may ever leave the reactor.",
    "max_avg_nox_lb_per_mmbtu": "Most outlet NOx on average. May replace min_avg_removal_pct.",
    "min_nox_lb_per_mmbtu": "Lowest outlet NOx to aim for. May replace max_removal_pct.",
    "retirement_date": "The first day on which it no longer runs. Blank for none.",
    "rp_factor": "Scales reactor potential to match field tests. denox fit sets it. Blank for 1.",
    "operating_spread_pct": "How uncertain operating hours are. Only for risk.",
    "outage_delay_days": "How late outages come on average. Only for risk.",
    "decay_spread_pct": "How uncertain decay_hours is. Only for risk.",
    "layer": "The number of a slot, from 1. Numbers rise towards the boiler.",
    "volume_m3": "Volume of one layer in this slot.",
    "area_m2_per_m3": "Specific surface of a layer in this slot.",
    "k0_m_per_h": "Activity of a new layer in this slot.",
    "decay_hours": "Operating hours in which activity falls to 37 % of what it was.",
    "blockage_pct_per_1000h": "Open area lost in 1,000 operating hours.",
    "catalyst": "A kind of catalyst. In layers: what is in the slot now, or blank if it is empty.",
    "installed": "The date on which the slot was filled. Give this or age_hours.",
    "age_hours": "The layer's operating hours when the horizon starts. Give this or installed.",
    "start_date": "The first day down.",
    "end_date": "The first day running again.",
    "action": "The current plan: ADD or CHANGE and a catalyst, such as ADDnew. Blank for no work.",
    "locked": "yes keeps this outage's work as it is listed.",
    "activity_pct": "Activity at installation, against the slot's k0_m_per_h.",
    "life_pct": "Life, against the slot's decay_hours.",
    "price_usd_per_m3": "Price of the catalyst.",
    "labor_usd": "Cost of installing one layer.",
    "work_days": "Days to install one layer. Days beyond the outage cost power.",
    "lead_days": "Days from order to delivery. No plan needs catalyst sooner than it can come.",
    "period": "A name, such as ozone. Periods may overlap.",
    "repeat": "yearly for the same dates in every year of the horizon. Blank for once.",
    "max_nox_tons": "A cap on the NOx emitted in the period, in tons of 2,000 lb.",
    "allowance_usd_per_ton": "The price of each ton of NOx emitted in the period.",
    "max_work_usd": "A budget, undiscounted, for work in the outages that start in the period.",
    "max_layers": "Most layers installed in the outages that start in the period.",
    "rp": "Reactor potential. List each with each slip.",
    "removal_pct": "NOx removal: 85, not 0.85.",
    "k_m_per_h": "The activity that the lab measured, without blockage.",
    "date": "The day of the field test.",
    "name": "A setting. Each may appear once.",
    "value": "The setting's value. Blank for its default.",
    "horizon_start": "The first day planned.",
    "horizon_end": "The day after the last one planned.",
    "policy": "fixed_nox holds removal and lets slip rise; fixed_slip does the reverse.",
    "objective": "min_cost, max_removal or max_rp.",
    "change_rule": "Which layer may be changed: any or oldest.",
    "max_layers_per_outage": "Most pieces of work in an outage that is not locked.",
    "reserve_days": "Days past the horizon for which each plant must stay at its floor.",
    "outage_rule": "own, or pooled to let plants take each other's outages.",
    "window_min_days": "Fewest days between a plant's outages, if they are pooled.",
    "window_max_days": "Most days between a plant's outages, if they are pooled.",
    "ammonia_usd_per_ton": "Price of 2,000 lb of ammonia.",
    "electricity_usd_per_mwh": "Price of fan power and of lost generation.",
    "disposal_usd_per_m3": "Paid for a layer that comes out.",
    "discount_rate_pct": "Yearly discount rate: 7, not 0.07.",
    "budget_usd": "Most that the fleet's plan may cost.",
    "min_generation_mwh": "Least that the fleet must generate over the horizon.",
    "min_fleet_removal_pct": "Least removal of the fleet as a whole.",
    "setpoint_levels": "How many setpoints, from low to high, a solve chooses among.",
    "change_penalty_usd": "Counts against each outage whose work differs from the current plan.",
    ASSUMED: "The columns of this row that are assumed. Delete a name when its figure is real.",
    REMARK: "Free text, such as where the figures come from. It plays no part.",
}

# Where a column means something else than in the first table that has it.
_WITHIN = {
    (PERIODS, "start_date"): "The period's first day.",
    (PERIODS, "end_date"): "The day after its last: October 1 for a season through September 30.",
    (PERIODS, "plant"): "The plant that it holds for. Blank for the whole fleet.",
    (PERIODS, "operating_pct"): "In place of the plant's own during the period. May be 0.",
    (PERIODS, "min_removal_pct"): "A stricter floor during the period.",
    (PERIODS, "max_nox_lb_per_mmbtu"): "A stricter floor during the period, as outlet NOx.",
    (CURVES, "curve"): "The name that a plant gives in its column curve.",
    (CURVES, "slip_ppm"): "Ammonia slip.",
    (SAMPLES, "layer"): "The slot whose present layer was sampled.",
    (SAMPLES, "age_hours"): "The layer's operating hours when the sample was taken.",
    (READINGS, "slip_ppm"): "The ammonia slip that was measured.",
}
_PURPOSES = {
    PERIODS: "NOx caps and prices, budgets, a generation plan",
    CURVES: "a vendor's table of removal",
    SAMPLES: "lab results, for denox fit",
    READINGS: "field tests, for denox fit",
}


def meaning(schema: Schema, column: str) -> str:
    return _WITHIN.get((schema, column)) or MEANINGS[column]


def columns_text() -> str:
    """A page for a folder, whose files have no room for comments."""
    sections = {schema.file: _meanings(schema) for schema in REQUIRED_SCHEMAS}
    sections["The names in settings.csv"] = {name: MEANINGS.get(name, "") for name in SETTING_NAMES}
    for schema in OPTIONAL_SCHEMAS:
        title = f"{schema.file}, if you add it: {_PURPOSES[schema]}. Its header may be"
        sections[f"{title}\n{','.join(schema.columns)}"] = _meanings(schema)
    sections["In any file"] = {name: MEANINGS[name] for name in (ASSUMED, REMARK)}
    return "\n".join(
        f"{title}\n" + "".join(f"  {name:<26}{text}\n" for name, text in meanings.items())
        for title, meanings in sections.items()
    )


def _meanings(schema: Schema) -> dict[str, str]:
    return {column: meaning(schema, column) for column in schema.columns}
