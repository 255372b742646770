"""The files of a fleet. Their columns come from the table of input fields in denox.api.fields."""

from collections.abc import Container
from dataclasses import dataclass

from denox.api.fields import tables as fields
from denox.api.fields.field import DATE, REQUIRED, Field
from denox.v1 import fleet_pb2

MAX_HEAD_ROWS = 20  # the header and the titles above it


@dataclass(frozen=True, eq=False)  # schemas are keys of dicts, and compare by identity
class Schema:
    """The layout of one CSV file, or of one sheet of a workbook."""

    file: str
    columns: fields.Table  # in the order in which they are written
    key: tuple[str, ...] = ()  # the fields that identify a row, within its plant, curve or module
    purpose: str = ""  # what an optional table is for
    aliases: tuple[tuple[str, str], ...] = ()  # pairs of another title and the column that it means
    # Users kept files and sheets of their own under this name before it was a table. So the name
    # alone does not make one part of the fleet: its header must fit too.
    known_by_header: bool = False

    @property
    def sheet(self) -> str:
        return self.file.removesuffix(".csv")

    @property
    def required(self) -> set[str]:
        return set(self.needed(()))

    def needed(self, given: Container[str]) -> list[str]:
        """List the required columns, without those for which an alternative is given."""
        return [
            name
            for name, field in self.columns.items()
            if field.default == REQUIRED and not any(other in given for other in field.alternatives)
        ]


PLANTS = Schema("plants.csv", fields.PLANTS, ("plant",))
LAYERS = Schema("layers.csv", fields.LAYERS, ("layer",))
OUTAGES = Schema("outages.csv", fields.OUTAGES)
CATALYSTS = Schema("catalysts.csv", fields.CATALYSTS, ("catalyst",))
SETTINGS = Schema(
    "settings.csv",
    fields.table(
        Field("name", REQUIRED, "A setting. Each may appear once."),
        Field("value", REQUIRED, "The setting's value. Blank for its default."),
    ),
)
PERIODS = Schema(
    "periods.csv",
    fields.PERIODS,
    ("period", "end_date"),
    "permits, NOx caps and prices, budgets, a generation plan, a change of coal",
)
CURVES = Schema("curves.csv", fields.CURVES, ("rp", "slip_ppm"), "a vendor's table of removal")
SAMPLES = Schema("samples.csv", fields.SAMPLES, ("k_m_per_h",), "lab results, for denox fit")
READINGS = Schema("readings.csv", fields.READINGS, ("date",), "field tests, for denox fit")
LOADS = Schema(
    "loads.csv",
    fields.LOADS,
    ("period", "load_pct"),
    "the share of its hours that a plant runs at each load",
    known_by_header=True,
)
QUOTES = Schema(
    "quotes.csv",
    fields.QUOTES,
    ("catalyst",),
    "a catalyst's price for one plant",
    known_by_header=True,
)
STOCK = Schema(
    "stock.csv",
    fields.STOCK,
    ("item", "from_date"),
    "the sets that are in a warehouse, or on their way to it",
    known_by_header=True,
)

REQUIRED_SCHEMAS = (PLANTS, LAYERS, OUTAGES, CATALYSTS, SETTINGS)
OPTIONAL_SCHEMAS = (PERIODS, LOADS, QUOTES, STOCK, CURVES, SAMPLES, READINGS)
SCHEMAS = REQUIRED_SCHEMAS + OPTIONAL_SCHEMAS

# The list of units is no part of a fleet: `denox init` estimates a fleet from it.
_UNIT_TITLES = {
    "plant": "name unit unit_name plant_name",
    "capacity_mw": "mw capacity",
    "heat_rate_btu_per_kwh": "heat_rate heat_rate_btu_kwh",
    "inlet_nox_lb_per_mmbtu": "inlet_nox inlet_nox_lb_mmbtu nox nox_lb_per_mmbtu nox_lb_mmbtu",
}
UNITS = Schema(
    "units.csv",
    fields.table(
        *(fields.PLANTS[name]._replace(default=REQUIRED) for name in _UNIT_TITLES),
        fields.PLANTS["operating_pct"],
        fields.PLANTS["station"],
    ),
    aliases=tuple((title, name) for name, text in _UNIT_TITLES.items() for title in text.split()),
)

# Nor are the actual hours, which `denox advance` reads.
HOURS = Schema(
    "hours.csv",
    fields.table(
        fields.PLANTS["plant"], Field("operating_hours", REQUIRED, "How long it really ran.", "h")
    ),
    aliases=(("hours", "operating_hours"),),
)

# Any table may have these two columns. They are kept like the user's own, but get no warning.
ASSUMED, REMARK = "assumed", "remark"
SETTING_NAMES = tuple(fields.SETTINGS)

# Each column and setting by its name. A name has the same type and unit in every table, and the
# first table that has it is listed here.
FIELDS = fields.SETTINGS | {
    name: field for schema in (HOURS, *reversed(SCHEMAS)) for name, field in schema.columns.items()
}
DATE_FIELDS = {name for name, field in FIELDS.items() if field.unit == DATE}
SETPOINT_FIELDS = {name for name, field in FIELDS.items() if field.words == fields.SETPOINT_WORDS}
NUMBER_FIELDS = {
    field.name
    for message in fleet_pb2.DESCRIPTOR.message_types_by_name.values()
    for field in message.fields
    if field.type in (field.TYPE_DOUBLE, field.TYPE_UINT32)
} | {"operating_hours"}
