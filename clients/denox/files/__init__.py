"""Fleets in folders, workbooks and JSON, in and out. docs/reference/files.md describes the format.

Reading goes from bytes to text (`decode`), to tables of cells (`table`), to a fleet (`assemble`).
It finds faults of syntax and structure. The services refuse figures that are impossible, and
`doubts` warns of those that are only unlikely.
"""

from denox.files.errors import Fault, FleetFileError, FleetFileWarning, Location
from denox.files.notes import Notes
from denox.files.plans import Move, apply_plan, left_behind, move_notes, outage_moves
from denox.files.read.conventions import Conventions
from denox.files.read.reader import LoadedFleet, load_fleet, read_fleet
from denox.files.read.sources import SourceMap
from denox.files.write.writer import write_fleet

__all__ = [
    "Conventions",
    "Fault",
    "FleetFileError",
    "FleetFileWarning",
    "LoadedFleet",
    "Location",
    "Move",
    "Notes",
    "SourceMap",
    "apply_plan",
    "left_behind",
    "load_fleet",
    "move_notes",
    "outage_moves",
    "read_fleet",
    "write_fleet",
]
