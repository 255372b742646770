"""The tables of a fleet and their columns.

This is a stored format: a column may be added as optional, but never renamed or removed. A column
that is named after a field of fleet.proto is read and written by that field's type.
"""

from collections.abc import Container
from typing import NamedTuple

from denox.v1 import fleet_pb2


class Schema(NamedTuple):
    file: str
    columns: tuple[str, ...]  # in the order in which they are written
    required: frozenset[str]
    aliases: tuple[tuple[str, str], ...] = ()  # another title, and the column that it means

    @property
    def sheet(self) -> str:
        return self.file.removesuffix(".csv")

    def needed(self, given: Container[str]) -> list[str]:
        """The columns that a table with those given must have, in order."""
        excused = {name for name, other in _IN_LB_PER_MMBTU.items() if other in given}
        return [name for name in self.columns if name in self.required - excused]


def _schema(file: str, columns: str, **aliases: str) -> Schema:
    """A question mark follows each column that may be left out."""
    names = columns.split()
    required = frozenset(name for name in names if not name.endswith("?"))
    others = tuple((title, name) for name, titles in aliases.items() for title in titles.split())
    return Schema(file, tuple(name.removesuffix("?") for name in names), required, others)


PLANTS = _schema(
    "plants.csv",
    """plant capacity_mw operating_pct? flue_gas_nm3_per_h inlet_nox_ppm? inlet_nox_lb_per_h?
    slip_ppm max_slip_ppm min_removal_pct? min_avg_removal_pct max_removal_pct fan_kw_per_layer?
    max_cost_usd? curve? setpoint? season_setpoint? heat_rate_btu_per_kwh? inlet_nox_lb_per_mmbtu?
    max_nox_lb_per_mmbtu? max_avg_nox_lb_per_mmbtu? min_nox_lb_per_mmbtu? retirement_date?
    rp_factor? operating_spread_pct? outage_delay_days?""",
)
LAYERS = _schema(
    "layers.csv",
    """plant layer volume_m3 area_m2_per_m3 k0_m_per_h decay_hours blockage_pct_per_1000h?
    catalyst? installed? age_hours? decay_spread_pct?""",
)
OUTAGES = _schema("outages.csv", "start_date end_date plant action? layer? locked?")
CATALYSTS = _schema(
    "catalysts.csv",
    "catalyst activity_pct life_pct price_usd_per_m3 labor_usd? work_days? lead_days?",
)
SETTINGS = _schema("settings.csv", "name value")
PERIODS = _schema(
    "periods.csv",
    """period start_date end_date plant? repeat? max_nox_tons? allowance_usd_per_ton? max_work_usd?
    max_layers? operating_pct? min_removal_pct? max_nox_lb_per_mmbtu?""",
)
CURVES = _schema("curves.csv", "curve rp slip_ppm removal_pct")
SAMPLES = _schema("samples.csv", "plant layer age_hours k_m_per_h")
READINGS = _schema("readings.csv", "plant date removal_pct slip_ppm")
UNITS = _schema(  # no part of a fleet: the list that one is estimated from
    "units.csv",
    "plant capacity_mw heat_rate_btu_per_kwh inlet_nox_lb_per_mmbtu operating_pct?",
    plant="name unit unit_name plant_name",
    capacity_mw="mw capacity",
    heat_rate_btu_per_kwh="heat_rate heat_rate_btu_kwh",
    inlet_nox_lb_per_mmbtu="inlet_nox inlet_nox_lb_mmbtu nox nox_lb_per_mmbtu nox_lb_mmbtu",
)
# Any table may have these two. They are kept like the user's own columns, but get no warning.
ASSUMED, REMARK = "assumed", "remark"

REQUIRED_SCHEMAS = (PLANTS, LAYERS, OUTAGES, CATALYSTS, SETTINGS)
OPTIONAL_SCHEMAS = (PERIODS, CURVES, SAMPLES, READINGS)
SCHEMAS = REQUIRED_SCHEMAS + OPTIONAL_SCHEMAS
# A required column may be left out if the same limit is given in lb/MMBtu.
_IN_LB_PER_MMBTU = {
    "min_avg_removal_pct": "max_avg_nox_lb_per_mmbtu",
    "max_removal_pct": "min_nox_lb_per_mmbtu",
}
SETTING_NAMES: tuple[str, ...] = tuple(fleet_pb2.Settings.DESCRIPTOR.fields_by_name)
DATE_FIELDS = frozenset(
    {
        "horizon_start",
        "horizon_end",
        "installed",
        "start_date",
        "end_date",
        "retirement_date",
        "date",
    }
)
SETPOINT_FIELDS = frozenset({"setpoint", "season_setpoint"})  # each holds a word or a number
NUMBER_FIELDS = frozenset(
    field.name
    for message in fleet_pb2.DESCRIPTOR.message_types_by_name.values()
    for field in message.fields
    if field.type in (field.TYPE_DOUBLE, field.TYPE_UINT32)
).union(UNITS.columns[1:])
