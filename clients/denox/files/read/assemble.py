"""From the tables to a fleet."""

from collections.abc import Mapping

from denox.files.errors import FileFindings, Location, nearest, quoted, suggestion
from denox.files.read.builder import Draft
from denox.files.read.optional_tables import add_optional_tables
from denox.files.read.table import FileRow, FileTable
from denox.files.schema.cells import CellError, format_action, keyword, parse_action
from denox.files.schema.tables import (
    CATALYSTS,
    LAYERS,
    OUTAGES,
    PLANTS,
    SETTING_NAMES,
    SETTINGS,
    Schema,
)
from denox.v1 import fleet_pb2


class Assembly(Draft):
    """A fleet built row by row, with the source and the notes of each row."""

    def __init__(
        self,
        tables: Mapping[Schema, FileTable],
        overrides: Mapping[str, str],
        findings: FileFindings,
    ) -> None:
        super().__init__(tables, findings)
        self._outages: dict[tuple[str, str, str], int] = {}
        self.sources.add("fleet.plants", Location(PLANTS.file))
        self.sources.add("fleet.catalysts", Location(CATALYSTS.file))
        self.sources.add("fleet.settings", Location(SETTINGS.file))
        for schema, add in (
            (PLANTS, self._add_plant),
            (LAYERS, self._add_slot),
            (OUTAGES, self._add_outage),
            (CATALYSTS, self._add_catalyst),
        ):
            for row in tables[schema].rows:
                add(row)
        self._add_settings(tables[SETTINGS], overrides)
        for schema, table in tables.items():
            self.notes.keep_columns(schema, table.note_columns)
        self._note_unread(tables)
        add_optional_tables(self, tables)
        for schema, table in tables.items():
            for path in self.sources.rows_of(schema.file) if table.missing else ():
                self.sources.unread.update(f"{path}.{column}" for column in table.missing)

    def _note_unread(self, tables: Mapping[Schema, FileTable]) -> None:
        """What a table that was not read whole would have held must not be reported as missing."""
        plants = [f"fleet.plants[{index}]" for index in range(len(self.fleet.plants))]
        for schema, paths in (
            (PLANTS, ["fleet.plants"]),
            (LAYERS, [f"{plant}.slots" for plant in plants]),
            (OUTAGES, [f"{plant}.outages" for plant in plants]),
            (CATALYSTS, ["fleet.catalysts"]),
            (SETTINGS, [f"fleet.settings.{name}" for name in SETTING_NAMES]),
        ):
            if not tables[schema].complete or schema.file in self._nameless:
                self.sources.unread.update(paths)

    def _add_plant(self, row: FileRow) -> None:
        index = len(self.fleet.plants)
        plant = self.fleet.plants.add()
        self.fill(plant, row)
        path, whose = f"fleet.plants[{index}]", f"plant {quoted(plant.plant)}"
        self._plants.setdefault(plant.plant, (plant, path))
        self.sources.add(path, row.location)
        self.sources.add(f"{path}.slots", Location(LAYERS.file, column=whose))
        self.sources.add(f"{path}.outages", Location(OUTAGES.file, column=whose))
        self.notes.keep(row, (plant.plant,))

    def _add_catalyst(self, row: FileRow) -> None:
        self.sources.add(f"fleet.catalysts[{len(self.fleet.catalysts)}]", row.location)
        catalyst = self.fleet.catalysts.add()
        self.fill(catalyst, row)
        self.notes.keep(row, (catalyst.catalyst,))

    def _add_slot(self, row: FileRow) -> None:
        plant, path = self.plant_of(row)
        self.sources.add(f"{path}.slots[{len(plant.slots)}]", row.location)
        slot = plant.slots.add()
        self.fill(slot, row)
        if "layer" in row.cells and not slot.layer:
            self.sources.unread.add(f"{path}.slots")
        self.notes.keep(row, (plant.plant, slot.layer))

    def _add_outage(self, row: FileRow) -> None:
        plant, path = self.plant_of(row)
        listed = fleet_pb2.Outage()
        self.fill(listed, row)
        work = self._work_of(row)
        key = (plant.plant, listed.start_date, listed.end_date)
        if row.notes:
            self.notes.keep(row, key, (format_action(work), str(work.layer)) if work else ())
        if not path:
            return
        outages = plant.outages
        index = self._outages.setdefault(key, len(outages))
        path = f"{path}.outages[{index}]"
        if index == len(outages):
            outages.append(listed)
            self.sources.add(path, row.location)
        elif listed.locked:
            outages[index].locked = True
        if work:
            outage = outages[index]
            self.sources.add(f"{path}.work[{len(outage.work)}]", row.location)
            self.sources.add(f"{path}.work[{len(outage.work)}].catalyst", row.at("action"))
            outage.work.append(work)

    def _work_of(self, row: FileRow) -> fleet_pb2.Work | None:
        action, layer = row.cells.get("action"), row.cells.get("layer")
        if action is None:
            if layer is not None:
                self.findings.fault(row.at("action"), "A row with a layer needs an action.")
            return None
        try:
            work = parse_action(action)
        except CellError as error:
            self.findings.fault(row.at("action"), str(error))
            return None
        if layer is None:
            self.findings.fault(row.at("layer"), f"{quoted(action)} needs a layer number.")
        self.put(work, "layer", layer, row.at("layer"))
        return work

    def _add_settings(self, table: FileTable, overrides: Mapping[str, str]) -> None:
        given: dict[str, tuple[str | None, Location]] = {}
        for row in table.rows:
            name = self._setting_name(row.cells.get("name", ""), row.at("name"))
            if name in given:
                description = f"{name} is already set in row {given[name][1].row}."
                self.findings.fault(row.at("name"), description)
            elif name:
                given[name] = row.cells.get("value"), row.at(name)
                self.notes.keep(row, (name,))
        for title, value in overrides.items():
            location = Location(f"--set {title}")
            if name := self._setting_name(title, location):
                given[name] = value.strip(), location
        self.fleet.settings.SetInParent()
        for name, (text, location) in given.items():
            self.put(self.fleet.settings, name, text, location)
            self.sources.add(f"fleet.settings.{name}", location)

    def _setting_name(self, title: str, location: Location) -> str:
        if keyword(title) in SETTING_NAMES:
            return keyword(title)
        self.sources.unread.add(f"fleet.settings.{nearest(title, SETTING_NAMES)}")
        description = f"{quoted(title)} is not a setting.{suggestion(title, SETTING_NAMES)}"
        self.findings.fault(location, description if title else "A name is required.")
        return ""
