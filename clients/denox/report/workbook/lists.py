"""The sheets that are plain lists: one row of heads and no totals, so they filter and pivot."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from denox.model.costs import COST_TERMS
from denox.report.view import budget
from denox.report.workbook.cells import (
    CENTS,
    DATE,
    DOLLARS,
    PLAIN,
    RATE,
    TENTHS,
    WHOLE,
    Book,
    Formula,
    Sheet,
    Style,
)
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan

Row = Mapping[str, Any]
_TEXT = "@"


class Column(NamedTuple):
    key: str
    head: str
    number: str = _TEXT
    words: tuple[str, str] | None = None  # for a flag: what stands for False, and for True

    def cell(self, value: Any) -> Any:
        return (self.words[value] or None) if self.words else value


class Listing(NamedTuple):
    name: str
    about: str
    columns: Sequence[Column]
    rows: Sequence[Row]

    def write(self, book: Book) -> None:
        sheet = Sheet(book, self.name)
        sheet.freeze(1)
        sheet.raw.autofilter(0, 0, len(self.rows), len(self.columns) - 1)
        for at, column in enumerate(self.columns):
            align = {_TEXT: "left", DATE: "center", PLAIN: "center"}.get(column.number, "right")
            sheet.put(0, at, column.head, Style(is_head=True, align=align))
            styles = [Style(column.number, in_tail=each, align=align) for each in (False, True)]
            for number, row in enumerate(self.rows, 1):
                sheet.put(number, at, column.cell(row[column.key]), styles[row["in_tail"]])

    def sum_of(self, key: str, **where: int) -> Formula:
        """Only years and flags may select rows: a spreadsheet would read a name as a pattern."""
        columns = {column.key: (at, column) for at, column in enumerate(self.columns)}
        ranges = {
            name: f"{self.name}!${xl_col_to_name(at)}:${xl_col_to_name(at)}"
            for name, (at, _) in columns.items()
        }
        tests = (
            f"{ranges[name]},{json.dumps(columns[name][1].cell(want))}"
            for name, want in where.items()
        )
        return Formula(f"=SUMIFS({ranges[key]},{','.join(tests)})", total(self.rows, key, where))


def total(rows: Sequence[Row], key: str, where: Mapping[str, int]) -> float:
    return math.fsum(row[key] or 0.0 for row in rows if where.items() <= row.items())


_PLANT, _YEAR = Column("plant", "Plant"), Column("year", "Year", PLAIN)
_PART = Column("in_tail", "Part", words=("horizon", "tail"))
_PAID = (
    Column("cash_usd", "Total, money of the day", DOLLARS),
    Column("present_value_usd", "Present value", DOLLARS),
)
_EMITTED = (
    Column("operating_hours", "Operating hours", WHOLE),
    Column("ammonia_tons", "Ammonia, tons", TENTHS),
    Column("nox_inlet_tons", "NOx at the inlet, tons", TENTHS),
    Column("nox_emitted_tons", "NOx emitted, tons", TENTHS),
    Column("heat_input_mmbtu", "Heat input, MMBtu", WHOLE),
    Column("nox_lb_per_mmbtu", "NOx, lb/MMBtu", RATE),
)
_WAREHOUSE, _ITEM = Column("warehouse", "Warehouse"), Column("item", "Item")


def cash(fleet: Fleet, plan: Plan) -> Listing:
    terms = [Column(budget.cash_key(term.name), term.label, DOLLARS) for term in COST_TERMS]
    columns = _PLANT, _YEAR, _PART, *terms, *_PAID
    about = "The figures of Budget as a list, with a row for each plant and year."
    return Listing("Cash", about, columns, budget.cash_rows(fleet, plan))


def orders(fleet: Fleet, plan: Plan) -> Listing:
    columns = (
        _PLANT,
        _YEAR,
        _PART,
        Column("order_date", "Order by", DATE),
        Column("send_date", "Send for regeneration by", DATE),
        Column("start_date", "Outage starts", DATE),
        Column("action", "Work"),
        Column("layer", "Layer", PLAIN),
        Column("catalyst", "Catalyst"),
        Column("item", "Takes a set of"),
        Column("locked", "Locked", words=("", "yes")),
        Column("volume_m3", "Volume, m³", TENTHS),
        Column("price_usd_per_m3", "Price per m³", CENTS),
        Column("catalyst_usd", "Catalyst cost", DOLLARS),
        Column("labor_usd", "Labor", DOLLARS),
        Column("disposal_usd", "Disposal", DOLLARS),
        *_PAID,
    )
    about = "Each layer, by the first date on which to act. Locked work counts as ordered."
    if not any(kind.lead_days for kind in fleet.catalysts):
        about += " No catalyst has lead_days, so each order-by date is its outage's first day."
    rows = sorted(budget.order_rows(fleet, plan), key=_first_due)
    return Listing("Orders", about, columns, rows)


def _first_due(row: budget.OrderRow) -> tuple[bool, date]:
    return row["in_tail"], min(row["order_date"], row["send_date"] or date.max)


def emissions(fleet: Fleet, plan: Plan) -> Listing:
    season = Column("in_season", "Season", words=("off season", "in season"))
    about = (
        "The figures of Tons as a list, by plant, year and season. A plant is in season on the "
        "days of a period with a cap, an average rate or a price on NOx. Any period, even one "
        "with no limit, has its own rows under Periods."
    )
    columns = _PLANT, _YEAR, _PART, season, *_EMITTED
    return Listing("Emissions", about, columns, budget.emission_rows(fleet, plan))


def periods(fleet: Fleet, plan: Plan) -> Listing:
    columns = (
        _PLANT,
        Column("period", "Period"),
        _PART,
        Column("start_date", "Starts", DATE),
        Column("end_date", "Ends before", DATE),
        *_EMITTED,
        Column("work_cash_usd", "Catalyst work, money of the day", DOLLARS),
        Column("layers", "Layers", WHOLE),
    )
    about = "Each plant's share of each period. Periods may overlap, so add up one at a time."
    return Listing("Periods", about, columns, budget.period_rows(fleet, plan))


def warehouse(fleet: Fleet, plan: Plan) -> Listing:
    columns = (
        _WAREHOUSE,
        _ITEM,
        Column("date", "Date", DATE),
        _PART,
        Column("added", "Sets added", WHOLE),
        Column("taken", "Sets taken", WHOLE),
        Column("sets", "Sets in stock", "#,##0;[Red]-#,##0"),
        Column("at_regenerator", "Sets at the regenerator", WHOLE),
    )
    about = "Each item at the end of each day on which it changes. A negative stock is a shortage."
    return Listing("Warehouse", about, columns, budget.stock_rows(fleet, plan))


def sets(fleet: Fleet, plan: Plan) -> Listing:
    columns = (
        _WAREHOUSE,
        Column("set", "Set number", PLAIN),
        Column("sets", "Sets", WHOLE),
        _ITEM,
        _PART,
        Column("added_date", "Added", DATE),
        Column("from_plant", "Pulled from plant"),
        Column("from_layer", "From layer", PLAIN),
        Column("taken_date", "Taken or sent", DATE),
        Column("installed_date", "Installed", DATE),
        Column("to_plant", "Installed in plant"),
        Column("to_layer", "As layer", PLAIN),
        Column("catalyst", "As catalyst"),
    )
    about = "Where each set comes from and where it goes. One that is never added is lacking."
    return Listing("Sets", about, columns, budget.set_rows(fleet, plan))
