"""Read and write fleets as folders, workbooks and JSON, as docs/reference/files.md describes.

Reading goes from bytes to rows of cells (`formats`), and from those to tables and a Fleet message
(`read`). It finds errors of syntax and structure. The services refuse values that are impossible,
and `lint` warns of those that are only unlikely. `write` is the way back, and `template` makes the
fleet that `denox init` writes.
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
