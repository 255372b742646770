"""Build a Fleet message from tables of cells."""

from collections.abc import Callable, Mapping
from typing import Any

from google.protobuf.message import Message

from denox.files.errors import ErrorLog, Location, nearest, quoted, suggestion
from denox.files.notes import Notes, RowKeys, take_outage_mark
from denox.files.read.sources import SourceMap
from denox.files.read.table import FileRow, FileTables
from denox.files.read.warehouses import Warehouses
from denox.files.schema.cells import CellError, keyword, parse_action, parsers, work_cells
from denox.files.schema.tables import (
    CATALYSTS,
    CURVES,
    LAYERS,
    LOADS,
    OUTAGES,
    PERIODS,
    PLANTS,
    QUOTES,
    READINGS,
    SAMPLES,
    SETTING_NAMES,
    SETTINGS,
    STOCK,
    Schema,
)
from denox.v1.fleet_pb2 import Fleet, Plant, Slot, Stock, Work

_MOST_COMPARISONS = 100_000  # of names, in the search for suggestions
_PLANT_PARTS = {LAYERS.file: "slots", OUTAGES.file: "outages"}  # the fields of Plant that they fill
_FLEET_PARTS = (PLANTS, CATALYSTS, PERIODS, LOADS, STOCK, CURVES)  # each fills a field of Fleet
_OWNERS = {CURVES: "curve", STOCK: "module"}  # what the rows belong to, if not to a plant


class FleetBuilder:
    """Builds a fleet row by row, and records where each part was read and the user's notes on it.

    A cell that cannot be read is logged as an error and left out, so that one run finds every
    error. The rows of each table are added by one method, `_add_...`.
    """

    def __init__(self, tables: FileTables, log: ErrorLog) -> None:
        self.fleet, self.sources, self.notes = Fleet(), SourceMap(), Notes()
        self._tables, self._log, self._keys = tables, log, RowKeys()
        self._plants: dict[str, tuple[Plant, str]] = {}  # each with its path, by name
        self._outages: dict[tuple[str, ...], int] = {}  # indexes, by plant and dates
        self._curves: dict[str, int] = {}  # indexes, by name
        self._suggested: dict[str, str | None] = {}  # for each unknown plant, the nearest known one
        # The files that may hold more of the fleet than could be read from them.
        self._incomplete = {schema.file for schema, table in tables.items() if not table.complete}

    def build(self, overrides: Mapping[str, str]) -> None:
        """Add all rows. `overrides` replace rows of the settings, and a blank one clears a row."""
        self._add_rows(PLANTS, self._add_plant)
        self._add_rows(LAYERS, self._add_slot)
        self._add_rows(OUTAGES, self._add_outage)
        self._add_rows(CATALYSTS, self._add_catalyst)
        self._add_settings(overrides)
        self._add_rows(PERIODS, self._add_period)
        self._add_rows(LOADS, self._add_load)
        self._add_rows(QUOTES, self._add_quote)
        self._add_stock()
        self._add_rows(CURVES, self._add_point)
        self._add_rows(SAMPLES, self._add_sample)
        self._add_rows(READINGS, self._add_reading)
        for schema in SETTINGS, *_FLEET_PARTS:
            self.sources.add(f"fleet.{schema.sheet}", Location(schema.file))
        self._mark_incomplete_tables()
        for schema, table in self._tables.items():
            self.notes.keep_columns(schema, table.note_columns)
            for path in self.sources.rows_of(schema.file) if table.missing else ():
                self.sources.unread.update(f"{path}.{column}" for column in table.missing)

    def _add_rows(self, schema: Schema, add: Callable[[FileRow], None]) -> None:
        for row in self._tables[schema].rows:
            add(row)

    def _mark_incomplete_tables(self) -> None:
        """Mark what an incomplete table may have held, so that it is not reported as missing."""
        for schema in _FLEET_PARTS:
            if schema.file in self._incomplete:
                self.sources.unread.add(f"fleet.{schema.sheet}")
        for file in self._incomplete & _PLANT_PARTS.keys():
            for index in range(len(self.fleet.plants)):
                self.sources.unread.add(f"fleet.plants[{index}].{_PLANT_PARTS[file]}")
        if SETTINGS.file in self._incomplete:
            self.sources.unread.update(f"fleet.settings.{name}" for name in SETTING_NAMES)

    def _add_plant(self, row: FileRow) -> None:
        path = f"fleet.plants[{len(self.fleet.plants)}]"
        plant = self._append(PLANTS, row, self.fleet.plants, "fleet.plants")
        self._plants.setdefault(plant.plant, (plant, path))
        for file, part in _PLANT_PARTS.items():
            self.sources.add(f"{path}.{part}", Location(file, None, f"plant {quoted(plant.plant)}"))

    def _add_catalyst(self, row: FileRow) -> None:
        self._append(CATALYSTS, row, self.fleet.catalysts, "fleet.catalysts")

    def _add_slot(self, row: FileRow) -> None:
        plant, path = self._plant_of(row)
        slot = self._append(LAYERS, row, plant.slots, f"{path}.slots", plant.plant)
        if "layer" in row.cells and not slot.layer:
            self.sources.unread.add(f"{path}.slots")

    def _add_outage(self, row: FileRow) -> None:
        """Rows with the same plant and dates are one outage, which any of them may lock."""
        plant, path = self._plant_of(row)
        outages = plant.outages
        count, outage = len(outages), outages.add()
        self._fill(outage, row)
        work = self._work_of(row)
        key = (plant.plant, outage.start_date, outage.end_date)
        index = self._outages.setdefault(key, count)
        path = f"{path}.outages[{index}]"
        if index == count:
            self.sources.add(path, row.location)
        else:
            outages[index].locked |= outage.locked
            del outages[count]
        if row.notes:
            outages[index].assumed |= take_outage_mark(
                row.notes, self._tables[OUTAGES].note_columns
            )
        if any(row.notes.values()):
            self.notes.keep(OUTAGES, key, row.notes, work_cells(work) if work else ())
        if work:
            pieces = outages[index].work
            self.sources.add(f"{path}.work[{len(pieces)}]", row.location)
            self.sources.add(f"{path}.work[{len(pieces)}].catalyst", row.at("action"))
            pieces.append(work)

    def _work_of(self, row: FileRow) -> Work | None:
        action, layer = row.cells.get("action"), row.cells.get("layer")
        if action is None:
            if layer is not None:
                self._log.error(row.at("action"), "A row with a layer needs an action.")
            return None
        try:
            work = parse_action(action)
        except CellError as error:
            self._log.error(row.at("action"), str(error))
            return None
        if layer is None:
            self._log.error(row.at("layer"), f"{quoted(action)} needs a layer number.")
        self._set(work, "layer", layer, row.at("layer"))
        return work

    def _add_settings(self, overrides: Mapping[str, str]) -> None:
        given: dict[str, tuple[str | None, Location]] = {}
        for row in self._tables[SETTINGS].rows:
            name = self._setting_name(row.cells.get("name", ""), row.at("name"))
            if name in given:
                description = f"{name} is already set in row {given[name][1].row}."
                self._log.error(row.at("name"), description)
            elif name:
                given[name] = row.cells.get("value"), row.at(name)
                self.notes.keep(SETTINGS, (name,), row.notes)
        for title, value in overrides.items():
            location = Location(f"--set {title}")
            if name := self._setting_name(title, location):
                given[name] = value.strip(), location
        self.fleet.settings.SetInParent()
        for name, (text, location) in given.items():
            self._set(self.fleet.settings, name, text, location)
            self.sources.add(f"fleet.settings.{name}", location)

    def _setting_name(self, title: str, location: Location) -> str:
        """Return the setting that the title names, or log an error and return an empty string."""
        if keyword(title) in SETTING_NAMES:
            return keyword(title)
        self.sources.unread.add(f"fleet.settings.{nearest(title, SETTING_NAMES)}")
        description = f"{quoted(title)} is not a setting.{suggestion(title, SETTING_NAMES)}"
        self._log.error(location, description if title else "A name is required.")
        return ""

    def _add_period(self, row: FileRow) -> None:
        period = self._append_to_plant_or_fleet(PERIODS, row)
        plant, _ = self._plants.get(row.cells.get("plant", ""), (None, ""))
        if plant is not None and period.station == plant.station:
            period.ClearField("station")  # it only repeats what plants.csv says of the plant

    def _add_load(self, row: FileRow) -> None:
        self._append_to_plant_or_fleet(LOADS, row)

    def _add_quote(self, row: FileRow) -> None:
        plant, path = self._plant_of(row)
        self._append(QUOTES, row, plant.quotes, f"{path}.quotes", plant.plant)

    def _add_stock(self) -> None:
        """A row's module names a shared warehouse, or else a plant that has its own."""
        if not self._tables[STOCK].rows:
            return
        warehouses = Warehouses(self._tables[PLANTS])
        for row in self._tables[STOCK].rows:
            name = row.cells.get("module", "")
            if "item" not in row.cells:  # the services refuse it, and it may be any item
                self._incomplete.add(STOCK.file)
            if name in warehouses.shared:
                self._append(STOCK, row, self.fleet.stock, "fleet.stock", name)
            elif name in warehouses.own:
                plant, path = self._plants[name]
                self._append(STOCK, row, plant.stock, f"{path}.stock", name).ClearField("module")
            else:
                # If a plant's row may have been refused, this row may well be correct.
                if self._tables[PLANTS].complete or not name:
                    self._log.error(row.at("module"), warehouses.why_unknown(name))
                self._fill(Stock(), row)
                self._incomplete.add(STOCK.file)

    def _append_to_plant_or_fleet(self, schema: Schema, row: FileRow) -> Any:
        """Add a row of a table in which a blank plant means the fleet, and return its message."""
        part = schema.sheet
        if "plant" not in row.cells:
            return self._append(schema, row, getattr(self.fleet, part), f"fleet.{part}", "")
        plant, path = self._plant_of(row)
        return self._append(schema, row, getattr(plant, part), f"{path}.{part}", plant.plant)

    def _add_point(self, row: FileRow) -> None:
        name = row.cells.get("curve")
        if name is None:
            self._log.error(row.at("curve"), "Every row must name its curve.")
            self.sources.unread.add("fleet.curves")
            return
        index = self._curves.setdefault(name, len(self._curves))
        path = f"fleet.curves[{index}]"
        if index == len(self.fleet.curves):
            self._fill(self.fleet.curves.add(), row)
            self.sources.add(path, row.location)
        curve = self.fleet.curves[index]
        self._append(CURVES, row, curve.points, f"{path}.points", curve.curve)

    def _add_sample(self, row: FileRow) -> None:
        plant, path = self._plant_of(row)
        named, layers = Slot(), [slot.layer for slot in plant.slots]
        is_read = self._set(named, "layer", row.cells.get("layer"), row.at("layer"))
        if named.layer and named.layer in layers:
            index = layers.index(named.layer)
            samples, path = plant.slots[index].samples, f"{path}.slots[{index}].samples"
            self._append(SAMPLES, row, samples, path, plant.plant, str(named.layer))
        elif "layer" not in row.cells:
            self._log.error(row.at("layer"), "Every row must name its layer.")
        elif is_read and layers and f"{path}.slots" not in self.sources.unread:
            known = ", ".join(map(str, sorted(layers)[:12]))
            description = f"Plant {quoted(plant.plant)} has no layer {named.layer}, only {known}."
            self._log.error(row.at("layer"), description)

    def _add_reading(self, row: FileRow) -> None:
        plant, path = self._plant_of(row)
        self._append(READINGS, row, plant.readings, f"{path}.readings", plant.plant)

    def _plant_of(self, row: FileRow) -> tuple[Plant, str]:
        """Return the row's plant and its path. For an unknown plant, return a throwaway message."""
        name, file = row.cells.get("plant"), row.location.file
        if name is None:
            self._log.error(row.at("plant"), "Every row must name its plant.")
            self._incomplete.add(file)
        elif name in self._plants:
            return self._plants[name]
        # If the plant's own row may have been refused, the rows that name it may well be correct.
        elif self._tables[PLANTS].complete:
            meant = self._nearest_plant(name)
            fix = f"Did you mean {quoted(meant)}?" if meant else "Add it, or correct the name."
            if file in (PERIODS.file, LOADS.file) and not meant:
                fix = "Correct the name, or leave the cell blank for the whole fleet."
            plants = PLANTS.file if self._tables[PLANTS].separator else "the sheet of plants"
            self._log.error(row.at("plant"), f"{quoted(name)} is not in {plants}. {fix}")
            if meant and file in _PLANT_PARTS:
                self.sources.unread.add(f"{self._plants[meant][1]}.{_PLANT_PARTS[file]}")
        if file in (
            PERIODS.file,
            LOADS.file,
        ):  # other rows may refer to this one, or add up with it
            self._incomplete.add(file)
        return Plant(), ""

    def _nearest_plant(self, name: str) -> str | None:
        """Each search compares with every plant, so suggestions stop after many unknown names."""
        compared = len(self._suggested) * len(self._plants)
        if name not in self._suggested and compared < _MOST_COMPARISONS:
            self._suggested[name] = nearest(name, self._plants)
        return self._suggested.get(name)

    def _append(self, schema: Schema, row: FileRow, messages: Any, path: str, *owner: str) -> Any:
        """Add the row's message to the repeated field at `path`, and return the message.

        `owner` names what the field belongs to: a curve, a module, a plant, or its layer too.
        """
        if not messages and any(owner):
            whose = f"{_OWNERS.get(schema, 'plant')} {quoted(owner[0])}"
            self.sources.add(path, Location(schema.file, column=whose))
        self.sources.add(f"{path}[{len(messages)}]", row.location)
        message = messages.add()
        self._fill(message, row)
        if self._tables[schema].note_columns:
            self.notes.keep(schema, self._keys.next(schema, owner, message), row.notes)
        return message

    def _fill(self, message: Message, row: FileRow) -> None:
        """Set each field of the message that has the name of one of the row's columns."""
        parser_of = parsers(message.DESCRIPTOR)
        for column, text in row.cells.items():
            if text and column in parser_of:
                try:
                    setattr(message, column, parser_of[column](text))
                except CellError as error:
                    self._log.error(row.at(column), str(error))

    def _set(self, message: Message, name: str, text: str | None, location: Location) -> bool:
        """Set one field, unless the text is blank. Return False if the text cannot be read."""
        try:
            if text:
                setattr(message, name, parsers(message.DESCRIPTOR)[name](text))
        except CellError as error:
            self._log.error(location, str(error))
            return False
        return True
