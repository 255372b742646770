"""Map the path of a field in a request back to the cell that it came from."""

import re
from collections.abc import Callable

from denox.files.errors import Location

_LAST_STEP = re.compile(r"(.+?)(?:\.(\w+)|\[\d+\])")


class SourceMap:
    """Records where each part of a fleet was read."""

    def __init__(self, file: str = "") -> None:
        self._locations: dict[str, Location] = {}
        self.unread: set[str] = set()  # the paths of values that an error kept from being read
        self.file = file  # the name of a JSON file, which has no rows and columns

    def add(self, path: str, location: Location) -> None:
        self._locations[path] = location

    def relocate(self, move: Callable[[Location], Location]) -> None:
        self._locations = {path: move(place) for path, place in self._locations.items()}

    def rows_of(self, file: str) -> list[str]:
        """Return the paths of the messages that were read from the file's rows."""
        return [path for path, at in self._locations.items() if at.file == file and at.row]

    def place(self, path: str) -> Location:
        """Like locate, but name a field that has no cell by its path."""
        return self.locate(path) or Location(self.file, column=path.removeprefix("fleet."))

    def locate(self, field: str) -> Location | None:
        """Return where a field such as "fleet.plants[2].slots[0].volume_m3" was read, or None."""
        if field in self._locations:
            return self._locations[field]
        step = _LAST_STEP.fullmatch(field)
        parent = self.locate(step[1]) if step else None
        if step is None or parent is None or parent.column:
            return parent
        return parent._replace(column=step[2])
