"""From the rows of periods, curves, samples and readings to their places in a fleet."""

from collections.abc import Mapping
from typing import Any

from denox.files.errors import Location, quoted
from denox.files.notes import Key, RowKeys
from denox.files.read.builder import Draft
from denox.files.read.table import FileRow, FileTable
from denox.files.schema.tables import CURVES, PERIODS, READINGS, SAMPLES, Schema
from denox.v1.fleet_pb2 import Slot


def add_optional_tables(draft: Draft, tables: Mapping[Schema, FileTable]) -> None:
    """The plants and their slots must be in the draft."""
    rows = _Rows(draft)
    draft.sources.add("fleet.periods", Location(PERIODS.file))
    draft.sources.add("fleet.curves", Location(CURVES.file))
    for schema, add in (
        (PERIODS, rows.add_period),
        (CURVES, rows.add_point),
        (SAMPLES, rows.add_sample),
        (READINGS, rows.add_reading),
    ):
        for row in tables[schema].rows:
            add(row)
    if not tables[CURVES].complete:
        draft.sources.unread.add("fleet.curves")


class _Rows:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._keys = RowKeys()
        self._curves: dict[str, int] = {}

    def add_period(self, row: FileRow) -> None:
        if "plant" in row.cells:
            plant, path = self._draft.plant_of(row)
            self._add(PERIODS, row, plant.periods, f"{path}.periods", (plant.plant,))
        else:
            self._add(PERIODS, row, self._draft.fleet.periods, "fleet.periods", ("",))

    def add_reading(self, row: FileRow) -> None:
        plant, path = self._draft.plant_of(row)
        self._add(READINGS, row, plant.readings, f"{path}.readings", (plant.plant,))

    def add_point(self, row: FileRow) -> None:
        draft, name = self._draft, row.cells.get("curve")
        if name is None:
            draft.findings.fault(row.at("curve"), "Every row must name its curve.")
            draft.sources.unread.add("fleet.curves")
            return
        index = self._curves.setdefault(name, len(self._curves))
        path = f"fleet.curves[{index}]"
        if index == len(draft.fleet.curves):
            draft.fill(draft.fleet.curves.add(), row)
            draft.sources.add(path, row.location)
        table = draft.fleet.curves[index]
        self._add(CURVES, row, table.points, f"{path}.points", (table.curve,))

    def add_sample(self, row: FileRow) -> None:
        draft, named = self._draft, Slot()
        plant, path = draft.plant_of(row)
        faults = len(draft.findings.faults)
        draft.put(named, "layer", row.cells.get("layer"), row.location)
        is_read = len(draft.findings.faults) == faults
        layers = [slot.layer for slot in plant.slots]
        if named.layer and named.layer in layers:
            index = layers.index(named.layer)
            samples, path = plant.slots[index].samples, f"{path}.slots[{index}].samples"
            self._add(SAMPLES, row, samples, path, (plant.plant, str(named.layer)))
        elif "layer" not in row.cells:
            draft.findings.fault(row.at("layer"), "Every row must name its layer.")
        elif is_read and layers and f"{path}.slots" not in draft.sources.unread:
            known = ", ".join(map(str, sorted(layers)[:12]))
            lacks = f"Plant {quoted(plant.plant)} has no layer {named.layer}, only {known}."
            draft.findings.fault(row.at("layer"), lacks)

    def _add(self, schema: Schema, row: FileRow, messages: Any, path: str, owner: Key) -> None:
        draft = self._draft
        if not messages and owner[0]:
            whose = f"{'curve' if schema is CURVES else 'plant'} {quoted(str(owner[0]))}"
            draft.sources.add(path, Location(schema.file, column=whose))
        draft.sources.add(f"{path}[{len(messages)}]", row.location)
        message = messages.add()
        draft.fill(message, row)
        draft.notes.keep(row, self._keys.next(schema, owner, message))
