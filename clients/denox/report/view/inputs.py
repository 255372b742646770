"""The fleet's own figures that a plan rests on, as tables. One with no rows is left out."""

from collections.abc import Sequence

from google.protobuf.message import Message

from denox.report.view.blocks import Table
from denox.report.view.words import given
from denox.v1.fleet_pb2 import REPEAT_YEARLY, Fleet, Load, Period

# For each field: the head of its column, the format of its value, and the cell if it is not given.
_Columns = dict[str, tuple[str, str, str]]

_MOST_OPERATING = 200  # a generation plan may give hours for thousands of periods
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
_PERIOD: _Columns = {
    "allowance_usd_per_ton": ("Allowance price a ton", "${}", ""),
    "min_removal_pct": ("Floor", "{} %", ""),
    "max_nox_lb_per_mmbtu": ("Most NOx, lb/MMBtu", "{}", ""),
    "wear_pct": ("Wear", "{} %", ""),
    "operating_pct": ("Operating", "{} %", ""),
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
        *_stock_tables(fleet),
        _loads_table(fleet),
        _periods_table(fleet),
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


def _stock_tables(fleet: Fleet) -> list[Table]:
    kinds = [
        (kind.catalyst, kind.uses, f"{kind.turnaround_days:,}" * bool(kind.uses), kind.leaves)
        for kind in fleet.catalysts
        if kind.uses or kind.leaves
    ]
    heads = "Catalyst", "Takes a set of", "Days before the outage", "Leaves a set of"
    listed = [(row.module, row) for row in fleet.stock]
    listed += [(f"plant {plant.plant}", row) for plant in fleet.plants for row in plant.stock]
    start = fleet.settings.horizon_start
    stock = [(name, row.item, f"{row.sets:,}", max(row.from_date, start)) for name, row in listed]
    return [
        Table("Catalysts and stock", heads, kinds, "<<><").without_empty_columns(),
        Table("Stock, there or on its way", ("Warehouse", "Item", "Sets", "From"), stock, "<<>>"),
    ]


def _periods_table(fleet: Fleet) -> Table:
    """What holds in each period. Its limits on totals stand beside the plan's use of them."""

    def names(holder: str, period: Period) -> tuple[str, ...]:
        days = f"{period.start_date} to {period.end_date}"
        return period.period, holder, days + ", yearly" * (period.repeat == REPEAT_YEARLY)

    periods = [(f"station {p.station}" if p.station else "the fleet", p) for p in fleet.periods]
    periods += [(f"plant {plant.plant}", p) for plant in fleet.plants for p in plant.periods]
    named = [(names(holder, period), period) for holder, period in periods]
    columns = dict(_PERIOD)
    if sum(period.HasField("operating_pct") for _, period in periods) > _MOST_OPERATING:
        del columns["operating_pct"]
    return _table("What holds in each period", ("Period", "Holds for", "Days"), named, columns)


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
