"""The fleet's own figures that a plan rests on, as tables. One with no rows is left out."""

from collections.abc import Sequence

from google.protobuf.message import Message

from denox.report.view.blocks import Table
from denox.report.view.words import given
from denox.v1.fleet_pb2 import REPEAT_YEARLY, Fleet, Load

# For each field: the head of its column, the format of its value, and the cell if it is not given.
_Columns = dict[str, tuple[str, str, str]]

_QUOTED: _Columns = {
    "price_usd_per_m3": ("Price a m³", "${}", ""),
    "labor_usd": ("Labor a layer", "${}", ""),
}
_VOLUME: _Columns = {"volume_m3": ("Volume, m³", "{}", "")}
_CATALYST: _Columns = {
    "activity_pct": ("Activity", "{} %", "100 %"),
    "life_pct": ("Life", "{} %", ""),
    **_QUOTED,
    "work_days": ("Days a layer", "{}", "0"),
    "lead_days": ("Lead time, days", "{}", ""),
}
_LAYER: _Columns = {
    "k0_m_per_h": ("Own K0, m/h", "{}", ""),
    "area_m2_per_m3": ("Own surface, m²/m³", "{}", ""),
    "volume_m3": ("Own volume, m³", "{}", ""),
    "so2_conversion_pct": ("SO₂ conversion", "{} %", ""),
    "pressure_drop_pa": ("Pressure drop, Pa", "{}", ""),
    "hg_potential": ("Mercury potential", "{}", ""),
}
_BAND: _Columns = {
    "load_pct": ("Load", "{} %", ""),
    "hours_pct": ("Hours", "{} %", ""),
    "flow_pct": ("Flow", "{} %", "as load"),
    "inlet_nox_pct": ("Inlet NOx", "{} %", "100 %"),
    "activity_pct": ("Activity", "{} %", "100 %"),
}


def input_tables(fleet: Fleet) -> list[Table]:
    kinds = [((kind.catalyst,), kind) for kind in fleet.catalysts]
    quotes = [((p.plant, quote.catalyst), quote) for p in fleet.plants for quote in p.quotes]
    return [
        _table("Catalysts", ("Catalyst",), kinds, _CATALYST),
        _table("One fresh layer of each catalyst", ("Catalyst",), kinds, _LAYER),
        _table("Quotes for single plants", ("Plant", "Catalyst"), quotes, _QUOTED | _VOLUME),
        _loads_table(fleet),
        _wear_table(fleet),
    ]


def design_points_table(fleet: Fleet) -> Table:
    """The design points that scale a curve. A vendor's table is never scaled."""
    tables = {table.curve for table in fleet.curves}
    rows = [
        (
            plant.plant,
            given(plant.design_rp or plant.min_rp),
            f"{given(plant.design_removal_pct)} %",
            given(plant.max_slip_ppm),
        )
        for plant in fleet.plants
        if plant.HasField("design_removal_pct") and plant.curve not in tables
    ]
    heads = "Plant", "Reactor potential", "Removal", "Slip, ppm"
    return Table("Design points, at full load", heads, rows, "<>>>")


def _loads_table(fleet: Fleet) -> Table:
    def names(owner: str, band: Load) -> tuple[str, ...]:
        is_cold = band.HasField("ammonia") and not band.ammonia
        return owner, band.period or "usual", "no" if is_cold else "yes"

    bands = [(names("Any with none of its own", band), band) for band in fleet.loads]
    bands += [(names(plant.plant, band), band) for plant in fleet.plants for band in plant.loads]
    return _table("Load bands, against full load", ("Plant", "Period", "Ammonia"), bands, _BAND)


def _wear_table(fleet: Fleet) -> Table:
    periods = [(f"station {p.station}" if p.station else "the fleet", p) for p in fleet.periods]
    periods += [(f"plant {plant.plant}", p) for plant in fleet.plants for p in plant.periods]
    rows = [
        (
            period.period,
            holder,
            f"{period.start_date} to {period.end_date}"
            + ", yearly" * (period.repeat == REPEAT_YEARLY),
            f"{given(period.wear_pct)} %",
        )
        for holder, period in periods
        if period.HasField("wear_pct")
    ]
    return Table("Faster or slower wear", ("Period", "Holds for", "Days", "Wear"), rows, "<<<>")


def _table(
    title: str,
    heads: tuple[str, ...],
    named: Sequence[tuple[tuple[str, ...], Message]],
    columns: _Columns,
) -> Table:
    """A row for each message that gives any of the columns, after the cells that name it."""
    rows = []
    for names, message in named:
        values = {field.name: value for field, value in message.ListFields()}
        cells = [
            form.format(given(values[field])) if field in values else default
            for field, (_, form, default) in columns.items()
        ]
        rows += [(*names, *cells)] if any(cells) else []
    align = "<" * len(heads) + ">" * len(columns)
    heads += tuple(head for head, *_ in columns.values())
    return Table(title, heads, rows, align).without_empty_columns()
