"""The table of input fields. Each part is one of a fleet's files, with its columns in order.

The files are a stored format: a column may be added as optional, but never renamed or removed.

The allowed ranges are far wider than any real plant needs. They keep every result finite and every
divisor away from zero. The typical ranges are assumed, and are wide too, because a warning that is
often wrong is soon ignored.
"""

from math import inf

from denox.api.fields.field import BELOW_100, DATE, NO_LIMIT, REQUIRED, Field, Typical

Table = dict[str, Field]

MIN_LB_PER_MMBTU, MAX_LB_PER_MMBTU = 1e-6, 100
MAX_RP = 100  # the harmonic curve takes exp(2 RP)
MAX_SETPOINT_LEVELS = 51
MAX_LOOKAHEAD_YEARS = 30
MAX_OUTAGES = 400  # of one plant
MAX_SETS = 10_000  # in one row of stock
SETPOINT_WORDS = ("low", "high")


def table(*fields: Field) -> Table:
    return {field.name: field for field in fields}


# Units that people use by mistake.
_FT3_PER_M3 = 35.3147
_FRACTION = {"a fraction": 100.0}
_THOUSANDS = {"in thousands": 1e3}
_SCALED = {"in millions": 1e6} | _THOUSANDS
_HOURS = {"in hours": 1 / 24}
_PER_FT3 = {"per ft3": _FT3_PER_M3}

# Quantities that several fields share. Each is a unit, an allowed range and a typical range.
_SPREAD_ADVICE = "It is a standard deviation, in percent."
_REMOVAL_PCT = Typical(5, 100, _FRACTION)
_RUNNING_PCT = Typical(2, 100, _FRACTION, "It is a percentage of the time, not hours.")
_CENTURY = "days", (0, 36_525)
_REMOVAL = "%", (0, BELOW_100), _REMOVAL_PCT
_BUDGET = "$", (0, 1e18), Typical(50_000, inf, _SCALED)
_AGE = "h", (0, 1e7), Typical(24, 250_000, {"in years": 8760})
_DELAY = "days", (0, 365), Typical(0, 180, _HOURS)
_HOURS_SPREAD = "%", (0, 50), Typical(0.5, 50, _FRACTION, _SPREAD_ADVICE)
_RP = "", (0, MAX_RP), Typical(1, 12, advice="It is K x area / flue gas flow, summed over layers.")
_VOLUME = "m3", (0.001, 1e6), Typical(1, 2000, {"in ft3": 1 / _FT3_PER_M3, "in litres": 1e-3})
_SURFACE = "m2/m3", (0.001, 1e6), Typical(150, 2500, {"in ft2/ft3": 3.28084})
_K0 = "m/h", (0.001, 1e6), Typical(10, 200, {"in m/s": 3600, "in cm/s": 36})
_DECAY = "h", (1, 1e15), Typical(5000, 500_000, _THOUSANDS | {"in years": 8760, "in days": 24})
_M3_ADVICE = "It is for one m3, not a layer."
_PRICE = "$/m3", (0, 1e9), Typical(300, 50_000, _THOUSANDS | _PER_FT3, _M3_ADVICE)
_LABOR = "$", (0, 1e12), Typical(2000, 5e6, _SCALED)
_SO2_CONVERSION = "%", (0, 100), Typical(0.03, 5, _FRACTION)
_PRESSURE_DROP = "Pa", (0, 1e6), Typical(30, 5000, {"in inches of water": 249.089, "in kPa": 1e3})
_OF_FULL_LOAD = "%", (0.1, 1000), Typical(5, 150, _FRACTION)
_DECAY_SPREAD = "%", (0, 100), Typical(0, 100, advice=_SPREAD_ADVICE)  # a good fit makes it small

# The rows are laid out by hand: the name, default and help, and below them the quantity.
# fmt: off
_SLIP = ("ppm", (0.001, 1e6),
         Typical(0.1, 25, advice="It is the ammonia that leaves the reactor, in ppm."))
_OUTLET_NOX = ("lb/MMBtu", (MIN_LB_PER_MMBTU, MAX_LB_PER_MMBTU),
               Typical(0.005, 1.5, advice="It is the NOx that leaves the reactor, in lb/MMBtu."))
_PLANT = Field("plant", REQUIRED, "The name of a unit and its reactor, spelt alike in every table.")

PLANTS = table(
    _PLANT,
    Field("capacity_mw", REQUIRED, "Output while running.",
          "MW", (0, 1e6), Typical(5, 2000, {"in kW": 1e-3, "in GW": 1e3})),
    Field("operating_pct", 100, "How much of the time between outages it runs: 85, not 0.85.",
          "%", (0.001, 100), _RUNNING_PCT),
    Field("flue_gas_nm3_per_h", REQUIRED, "Flue gas flow, at 0 C and 1 atm.",
          "Nm3/h", (1, 1e9), Typical(1e4, 1e7, _THOUSANDS | {"per second": 3600})),
    Field("inlet_nox_ppm", "", "NOx entering the reactor. One inlet column is enough.",
          "ppm", (0.001, 1e6),
          Typical(5, 2500, advice="A rate in lb/MMBtu is about 730 times as many ppm."),
          alternatives=("inlet_nox_lb_per_h", "inlet_nox_lb_per_mmbtu")),
    Field("inlet_nox_lb_per_h", "", "NOx entering the reactor, as NO2. One inlet column is enough.",
          "lb/h", (0.001, 1e9),
          Typical(5, 50_000,
                  advice="A rate in lb/MMBtu must be multiplied by the heat input in MMBtu/h.")),
    Field("slip_ppm", "", "Usual ammonia slip. Only the policy `fixed_slip` needs it.", *_SLIP),
    Field("max_slip_ppm", REQUIRED, "Highest ammonia slip allowed.", *_SLIP),
    Field("min_removal_pct", 0, "The floor, which removal must never fall below.", *_REMOVAL),
    Field("min_avg_removal_pct", NO_LIMIT, "Least removal, averaged over the whole horizon.",
          *_REMOVAL),
    Field("max_removal_pct", REQUIRED, "Highest removal to aim for, below 100.",
          *_REMOVAL, alternatives=("min_nox_lb_per_mmbtu",)),
    Field("fan_kw_per_layer", 0, "Fan power for each layer in the reactor.",
          "kW", (0, 1e6), Typical(2, 5000, {"in MW": 1e3, "in W": 1e-3})),
    Field("max_cost_usd", NO_LIMIT, "A budget for this plant.", *_BUDGET),
    Field("curve", "harmonic",
          "A name from the table of curves, or a stand-in: `harmonic` or `first_order`.",
          words=("harmonic", "first_order")),
    Field("setpoint", "low",
          "`low`, `high` or the target itself, in the current plan. Solving picks its own.",
          "% or ppm", words=SETPOINT_WORDS),
    Field("season_setpoint", "the usual one",
          "The setpoint on days under a period's NOx cap, rate or price.",
          "% or ppm", words=SETPOINT_WORDS),
    Field("heat_rate_btu_per_kwh", "", "Fuel burned for each kWh. Figures in lb/MMBtu need it.",
          "Btu/kWh", (1000, 1e5),
          Typical(6000, 20_000, {"in MMBtu/MWh": 1000}, "It must be in Btu/kWh.")),
    Field("inlet_nox_lb_per_mmbtu", "",
          "NOx entering the reactor, in place of `inlet_nox_lb_per_h`.",
          "lb/MMBtu", (1e-4, MAX_LB_PER_MMBTU),
          Typical(0.02, 2, advice="It must be in lb/MMBtu, ahead of the SCR.")),
    Field("max_nox_lb_per_mmbtu", "", "The floor, as the most NOx that may ever leave the reactor.",
          *_OUTLET_NOX),
    Field("max_avg_nox_lb_per_mmbtu", "",
          "Most outlet NOx, averaged over the whole horizon. Not for a 30-day or a yearly permit.",
          *_OUTLET_NOX),
    Field("min_nox_lb_per_mmbtu", "",
          "Lowest outlet NOx to aim for. May replace `max_removal_pct`.", *_OUTLET_NOX),
    Field("retirement_date", "none", "The first day on which it no longer runs.", DATE),
    Field("rp_factor", 1, "Scales reactor potential to match field tests. `denox fit` sets it.",
          "", (0.001, 1000), Typical(0.2, 5, {"a percentage": 0.01})),
    Field("operating_spread_pct", "the setting",
          "How uncertain operating hours are. Only for risk.", *_HOURS_SPREAD),
    Field("outage_delay_days", "the setting", "How late outages come on average. Only for risk.",
          *_DELAY),
    Field("max_30day_nox_lb_per_mmbtu", NO_LIMIT,
          "A 30-day rolling permit: the most outlet NOx at any time, over all load bands together.",
          *_OUTLET_NOX),
    Field("station", "none", "The station that it belongs to, for a period that names one."),
    Field("min_rp", NO_LIMIT, "Least reactor potential at full load, as the vendor states it.",
          *_RP),
    Field("design_removal_pct", "the curve as it is",
          "Removal that the vendor promises at `min_rp`, `max_slip_ppm` and full load.",
          "%", (0.001, BELOW_100), _REMOVAL_PCT),
    Field("design_rp", "`min_rp`", "The reactor potential of that promise, if it is not `min_rp`.",
          "", (0.001, MAX_RP), _RP[2]),
    Field("max_so2_conversion_pct", NO_LIMIT, "Most SO2 that the layers may turn into SO3.",
          *_SO2_CONVERSION),
    Field("max_pressure_drop_pa", NO_LIMIT, "Most pressure drop across the layers, at full load.",
          *_PRESSURE_DROP),
    Field("min_hg_oxidation_pct", NO_LIMIT, "Least mercury oxidation, at full load.", *_REMOVAL),
    Field("module", "a warehouse of its own",
          "The size of its catalyst modules. Plants of one module share a warehouse."),
    Field("outage_wait_days", "the setting",
          "How long an outage can be put off for a late set. Only for risk.", *_DELAY),
)

LAYERS = table(
    _PLANT,
    Field("layer", REQUIRED, "The number of a slot, from 1. Numbers rise towards the boiler."),
    Field("volume_m3", REQUIRED, "Volume of one layer in this slot.", *_VOLUME),
    Field("area_m2_per_m3", REQUIRED, "Specific surface of a layer in this slot.", *_SURFACE),
    Field("k0_m_per_h", REQUIRED, "Activity of a new layer in this slot.", *_K0),
    Field("decay_hours", REQUIRED,
          "Operating hours in which activity falls to 37 % of what it was.", *_DECAY),
    Field("blockage_pct_per_1000h", 0, "Open area lost in 1,000 operating hours.",
          "% per 1,000 h", (0, 99), Typical(0.005, 3, _FRACTION)),
    Field("catalyst", "an empty slot", "The kind of catalyst in the slot when the horizon starts."),
    Field("installed", "", "The date on which the slot was filled. Give this or `age_hours`.",
          DATE, alternatives=("age_hours",)),
    Field("age_hours", "",
          "The layer's operating hours when the horizon starts. Give this or `installed`.", *_AGE),
    Field("decay_spread_pct", "the setting", "How uncertain `decay_hours` is. For risk and fit.",
          *_DECAY_SPREAD),
    Field("prior_decay_hours", "`decay_hours`",
          "Your figure before `denox fit` replaced it. The next fit starts from it.", *_DECAY),
    Field("prior_spread_pct", "the setting", "The spread that goes with `prior_decay_hours`.",
          *_DECAY_SPREAD),
    Field("prior_k0_m_per_h", "`k0_m_per_h`",
          "Your K0 before `denox fit` replaced it. The next fit starts from it.", *_K0),
)

OUTAGES = table(
    Field("start_date", REQUIRED, "The first day down.", DATE),
    Field("end_date", REQUIRED, "The first day running again.", DATE),
    _PLANT,
    Field("action", "no work",
          "The current plan: `ADD` or `CHANGE` and a catalyst, such as `ADDnew`."),
    Field("layer", "", "The number of the slot that is worked on. Give it with each `action`."),
    Field("locked", "no", "`yes` keeps this outage's work as it is listed."),
)

CATALYSTS = table(
    Field("catalyst", REQUIRED, "The name of a kind of catalyst."),
    Field("activity_pct", REQUIRED,
          "Activity at installation, against `k0_m_per_h`. With its own K0, the default is 100.",
          "%", (0.001, 1e4), Typical(10, 200, _FRACTION), alternatives=("k0_m_per_h",)),
    Field("life_pct", REQUIRED, "Life, against the slot's `decay_hours`.",
          "%", (0.001, 1e4),
          Typical(10, 500, _FRACTION, "It is a percentage of the slot's decay_hours.")),
    Field("price_usd_per_m3", REQUIRED, "Price of the catalyst.", *_PRICE),
    Field("labor_usd", 0, "Cost of installing one layer.", *_LABOR),
    Field("work_days", 0, "Days to install one layer. Days beyond the outage cost power.",
          *_CENTURY, Typical(0.1, 60, _HOURS)),
    Field("lead_days", 0,
          "Days from order to delivery. No plan needs catalyst sooner than it can come.",
          *_CENTURY, Typical(7, 1100, {"in months": 30, "in weeks": 7})),
    Field("k0_m_per_h", "the slot's", "Its own activity when new.", *_K0),
    Field("area_m2_per_m3", "the slot's", "Its own specific surface.", *_SURFACE),
    Field("volume_m3", "the slot's", "The volume of one layer of it.", *_VOLUME),
    Field("so2_conversion_pct", 0, "SO2 that one layer turns into SO3, at full load.",
          *_SO2_CONVERSION),
    Field("pressure_drop_pa", 0, "Pressure drop across one fresh layer, at full load.",
          *_PRESSURE_DROP),
    Field("hg_potential", 0,
          "What one fresh layer adds to H, where 1 - exp(-H) of the mercury is oxidised.",
          "", (0, MAX_RP), Typical(0.02, 5, advice="For 50 % oxidation in one layer, write 0.69.")),
    Field("uses", "can be bought in any number",
          "An item of which installing a layer takes one set from the warehouse."),
    Field("turnaround_days", 0, "How many days before the outage that set is taken.",
          *_CENTURY, Typical(7, 730, {"in months": 30, "in weeks": 7})),
    Field("leaves", "it is disposed of",
          "An item of which a pulled layer of this kind adds one set to the warehouse."),
)

STOCK = table(
    Field("module", REQUIRED,
          "The `module` of the plants that share the warehouse, or a plant that has its own."),
    Field("item", REQUIRED, "What the sets are, as a catalyst's `uses` names it."),
    Field("sets", REQUIRED, "How many. A set is one layer's worth of modules.",
          "", (0, MAX_SETS), Typical(1, 30, advice="Count whole layers, not modules.")),
    Field("from_date", "`horizon_start`", "The first day on which they can be taken.", DATE),
)

QUOTES = table(
    _PLANT,
    Field("catalyst", REQUIRED, "The kind of catalyst that is quoted for this plant."),
    Field("price_usd_per_m3", "the catalyst's", "Its price at this plant.", *_PRICE),
    Field("labor_usd", "the catalyst's", "Cost of installing one layer at this plant.", *_LABOR),
    Field("volume_m3", "the catalyst's, or the slot's", "The volume of one layer at this plant.",
          *_VOLUME),
)

LOADS = table(
    Field("plant", "every plant without rows of its own", "The plant that the band is for."),
    Field("period", "the usual rows", "A period in which these rows replace the usual ones."),
    Field("load_pct", REQUIRED, "Output, against `capacity_mw`.", *_OF_FULL_LOAD),
    Field("hours_pct", REQUIRED, "Share of the operating hours. A set of rows adds up to 100.",
          "%", (0, 100)),
    Field("flow_pct", "`load_pct`", "Flue gas flow and heat input, against full load.",
          *_OF_FULL_LOAD),
    Field("inlet_nox_pct", 100, "Inlet NOx concentration, against full load.", *_OF_FULL_LOAD),
    Field("activity_pct", 100, "Activity at this band's gas temperature, against full load.",
          *_OF_FULL_LOAD),
    Field("ammonia", "yes", "`no` where the gas is too cold to inject ammonia."),
)

# In settings.csv these are the rows, not the columns.
SETTINGS = table(
    Field("horizon_start", REQUIRED, "The first day planned.", DATE),
    Field("horizon_end", REQUIRED, "The day after the last one planned.", DATE),
    Field("policy", "fixed_nox",
          "`fixed_nox` holds removal and lets slip rise; `fixed_slip` does the reverse."),
    Field("objective", "min_cost", "`min_cost`, `max_removal` or `max_rp`."),
    Field("change_rule", "any", "Which layer may be changed: `any` or `oldest`."),
    Field("max_layers_per_outage", 1, "Most pieces of work in an outage that is not locked."),
    Field("lookahead_years", 0,
          "Years after the horizon that are planned too, so that a saving is a lasting one.",
          "years", (0, MAX_LOOKAHEAD_YEARS)),
    Field("reserve_days", 0,
          "Days past the horizon and its tail for which each plant must stay at its floor.",
          *_CENTURY, Typical(7, 3660, {"in years": 365} | _HOURS)),
    Field("outage_rule", "own", "`own`, or `pooled` to let plants take each other's outages."),
    Field("window_min_days", 270, "Fewest days between a plant's outages, if they are pooled.",
          *_CENTURY),
    Field("window_max_days", 450, "Most days between a plant's outages, if they are pooled.",
          *_CENTURY),
    Field("ammonia_usd_per_ton", REQUIRED, "Price of 2,000 lb of ammonia.",
          "$/ton", (0, 1e9), Typical(50, 5000, {"per lb": 2000})),
    Field("electricity_usd_per_mwh", REQUIRED, "Price of fan power and of lost generation.",
          "$/MWh", (0, 1e9), Typical(2, 1000, {"per kWh": 1e3})),
    Field("disposal_usd_per_m3", 0, "Paid for a layer that comes out and `leaves` no set.",
          "$/m3", (0, 1e9), Typical(5, 5000, _PER_FT3)),
    Field("discount_rate_pct", 0, "Yearly discount rate: 7, not 0.07.",
          "%", (0, 100), Typical(0.3, 30, _FRACTION)),
    Field("escalation_pct", 0, "Yearly rise of every price: 3, not 0.03.",
          "%", (0, 50), Typical(0.3, 15, _FRACTION)),
    Field("budget_usd", NO_LIMIT, "Most that the fleet's plan may cost.", *_BUDGET),
    Field("min_generation_mwh", "no limit, but with pooled outages the current plan's",
          "Least that the fleet must generate over the horizon.",
          "MWh", (0, 1e18), Typical(10_000, inf, {"in GWh": 1e3, "in TWh": 1e6})),
    Field("min_fleet_removal_pct", NO_LIMIT, "Least removal of the fleet as a whole.",
          "%", (0, 100), _REMOVAL_PCT),
    Field("setpoint_levels", 2, "How many setpoints, from `low` to `high`, a solve chooses among.",
          "", (2, MAX_SETPOINT_LEVELS)),
    Field("change_penalty_usd", 0,
          "Counts against each outage whose work differs from the current plan.", "$", (0, 1e12)),
    # These five defaults are assumed: none comes from measurements.
    LAYERS["decay_spread_pct"]._replace(default=15),
    PLANTS["operating_spread_pct"]._replace(default=5),
    PLANTS["outage_delay_days"]._replace(default=14),
    Field("set_delay_days", 14,
          "How late a set comes on average, from the regenerator or on its `from_date`. Only for "
          "risk.", *_DELAY),
    PLANTS["outage_wait_days"]._replace(default=14),
)

PERIODS = table(
    Field("period", REQUIRED, "A name, such as ozone. Periods may overlap."),
    Field("start_date", REQUIRED, "The period's first day.", DATE),
    Field("end_date", REQUIRED,
          "The day after its last: October 1 for a season through September 30.", DATE),
    Field("plant", "the whole fleet", "The plant that it holds for."),
    Field("repeat", "once", "`yearly` for the same dates in every year of the horizon."),
    Field("max_nox_tons", NO_LIMIT,
          "A cap on the NOx emitted in the period, in tons of 2,000 lb.", "tons", (0, 1e15)),
    Field("allowance_usd_per_ton", "none", "The price of each ton of NOx emitted in the period.",
          "$/ton", (0, 1e9), Typical(0.5, 200_000, {"per lb": 2000})),
    Field("max_work_usd", NO_LIMIT,
          "A budget, in the money of the day, for work in the outages that start in the period.",
          "$", (0, 1e18), Typical(10_000, inf, _SCALED)),
    Field("max_layers", NO_LIMIT,
          "Most layers installed in the outages that start in the period."),
    Field("operating_pct", "the plant's",
          "In place of the plant's own during the period. May be 0.", "%", (0, 100), _RUNNING_PCT),
    Field("min_removal_pct", "the plant's", "A stricter floor during the period.", *_REMOVAL),
    Field("max_nox_lb_per_mmbtu", "the plant's",
          "A stricter floor during the period, as outlet NOx.", *_OUTLET_NOX),
    Field("max_avg_nox_lb_per_mmbtu", NO_LIMIT,
          "Most outlet NOx, averaged over the period's days and plants, as in a yearly permit.",
          *_OUTLET_NOX),
    Field("station", "the whole fleet", "The station whose plants it holds for, together."),
    Field("wear_pct", "100, or another period's",
          "How fast layers age during the period, as after a change of coal.",
          "%", (0.001, 1000), Typical(20, 500, _FRACTION)),
    Field("limits_from", "always",
          "Years that start before it have no cap, budget, layer limit or average.", DATE),
)

CURVES = table(
    Field("curve", REQUIRED, "The name that a plant gives in its column `curve`."),
    Field("rp", REQUIRED, "Reactor potential. List each with each slip.", "", (0, MAX_RP)),
    Field("slip_ppm", REQUIRED, "Ammonia slip.", "ppm", (0, 1e6)),
    Field("removal_pct", REQUIRED, "NOx removal: 85, not 0.85.", "%", (0, 100)),
)

_EXCLUDE = Field("exclude", "no", "`yes` leaves this row out of the fit.")

SAMPLES = table(
    _PLANT,
    Field("layer", REQUIRED, "The slot whose layer was sampled."),
    Field("age_hours", REQUIRED, "The layer's operating hours when the sample was taken.", *_AGE),
    Field("k_m_per_h", REQUIRED, "The activity that the lab measured, without blockage.",
          "m/h", (0.001, 1e6),
          Typical(2, 200, advice="It is an activity in m/h. A share of K0 goes in k_per_k0."),
          alternatives=("k_per_k0",)),
    Field("k_per_k0", "", "That activity as a share of K0: 0.7, not 70. May replace `k_m_per_h`.",
          "", (0.001, 10), Typical(0.05, 1.5, advice="It is a share of K0, not an activity.")),
    Field("pulled_catalyst", "the layer in the slot",
          "For a layer that has since been pulled: its kind of catalyst."),
    _EXCLUDE,
)

READINGS = table(
    _PLANT,
    Field("date", REQUIRED, "The day of the field test.", DATE),
    Field("removal_pct", REQUIRED, "NOx removal: 85, not 0.85.",
          "%", (0.001, BELOW_100), _REMOVAL_PCT),
    Field("slip_ppm", REQUIRED, "The ammonia slip that was measured.", *_SLIP),
    _EXCLUDE,
    Field("load_pct", 100, "Output during the test, against `capacity_mw`.", *_OF_FULL_LOAD),
)
# fmt: on
