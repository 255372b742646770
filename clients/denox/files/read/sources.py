"""From the path of a field in a request back to the cell that it came from."""

import re
from collections.abc import Callable

from denox.files.errors import Location

_LAST_STEP = re.compile(r"(.+?)(?:\.(\w+)|\[\d+\])")


class SourceMap:
    """Says where each part of a fleet was read."""

    def __init__(self) -> None:
        self._locations: dict[str, Location] = {}
        self.unread: set[str] = set()  # paths whose value is lacking because of a fault
        self.file = ""  # for a fleet that has no rows and columns

    def add(self, path: str, location: Location) -> None:
        self._locations[path] = location

    def relocate(self, move: Callable[[Location], Location]) -> None:
        self._locations = {path: move(place) for path, place in self._locations.items()}

    def rows_of(self, file: str) -> list[str]:
        """The paths of what was read from it."""
        return [path for path, at in self._locations.items() if at.file == file and at.row]

    def place(self, path: str) -> Location:
        """Like locate, but a field with no cell is named by its path."""
        return self.locate(path) or Location(self.file, column=path.removeprefix("fleet."))

    def locate(self, field: str) -> Location | None:
        """The source of a field such as "fleet.plants[2].slots[0].volume_m3", if it has one."""
        if field in self._locations:
            return self._locations[field]
        step = _LAST_STEP.fullmatch(field)
        parent = self.locate(step[1]) if step else None
        if step is None or parent is None or parent.column:
            return parent
        return parent._replace(column=step[2])
