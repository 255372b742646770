"""A fleet in the making, and the steps that the rows of every table take."""

from collections.abc import Mapping

from google.protobuf.message import Message

from denox.files.errors import FileFindings, Location, nearest, quoted
from denox.files.notes import Notes
from denox.files.read.sources import SourceMap
from denox.files.read.table import FileRow, FileTable
from denox.files.schema.cells import CellError, parsers, set_field
from denox.files.schema.tables import LAYERS, OUTAGES, PERIODS, PLANTS, Schema
from denox.v1 import fleet_pb2

_MOST_COMPARISONS = 100_000
_PARTS = {LAYERS.file: "slots", OUTAGES.file: "outages"}


class Draft:
    """The fleet so far, with where each part was read, the user's notes and the faults found."""

    def __init__(self, tables: Mapping[Schema, FileTable], findings: FileFindings) -> None:
        self.fleet = fleet_pb2.Fleet()
        self.sources = SourceMap()
        self.notes = Notes()
        self.findings = findings
        self._plant_list = PLANTS.file if tables[PLANTS].separator else "the sheet of plants"
        self._plants: dict[str, tuple[fleet_pb2.Plant, str]] = {}  # each with its path
        self._nameless: set[str] = set()  # files with a row that may be of any plant
        self._meant: dict[str, str | None] = {}  # for each unknown plant, the nearest known
        # A plant whose own row was refused would be reported again in every row that names it.
        self._knows_every_plant = tables[PLANTS].complete

    def plant_of(self, row: FileRow) -> tuple[fleet_pb2.Plant, str]:
        """The row's plant and its path. An unknown one is in no fleet, and has no path."""
        name = row.cells.get("plant")
        if name is None:
            self.findings.fault(row.at("plant"), "Every row must name its plant.")
            self._nameless.add(row.location.file)
        elif name in self._plants:
            return self._plants[name]
        elif self._knows_every_plant:
            meant = self._nearest_plant(name)
            mend = f"Did you mean {quoted(meant)}?" if meant else "Add it, or mend the name."
            if row.location.file == PERIODS.file and not meant:
                mend = "Mend the name, or leave the cell blank for the whole fleet."
            description = f"{quoted(name)} is not in {self._plant_list}. {mend}"
            self.findings.fault(row.at("plant"), description)
            if meant and (part := _PARTS.get(row.location.file)):
                self.sources.unread.add(f"{self._plants[meant][1]}.{part}")
        return fleet_pb2.Plant(), ""

    def _nearest_plant(self, name: str) -> str | None:
        """Each search goes through all plants, so a flood of strangers gets no suggestions."""
        if name not in self._meant and len(self._meant) * len(self._plants) < _MOST_COMPARISONS:
            self._meant[name] = nearest(name, self._plants)
        return self._meant.get(name)

    def fill(self, message: Message, row: FileRow) -> None:
        """Set each field that is named like one of the row's columns."""
        parser_of = parsers(message.DESCRIPTOR)
        for column, text in row.cells.items():
            if text and column in parser_of:
                try:
                    setattr(message, column, parser_of[column](text))
                except CellError as error:
                    self.findings.fault(row.at(column), str(error))

    def put(self, message: Message, name: str, text: str | None, location: Location) -> None:
        if not text:
            return
        try:
            set_field(message, name, text)
        except CellError as error:
            in_cell = location._replace(column=name) if location.row else location
            self.findings.fault(in_cell, str(error))
