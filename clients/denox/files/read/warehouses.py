"""The warehouses that a row of stock can name."""

from denox.files.errors import quoted, suggestion
from denox.files.read.table import FileTable
from denox.files.schema.tables import PLANTS

_MOST_SUGGESTIONS = 50  # each compares the name with every warehouse


class Warehouses:
    """A shared warehouse goes by its module, and a plant's own by the plant's name."""

    def __init__(self, plants: FileTable) -> None:
        rows = [row.cells for row in plants.rows]
        self._modules = {cells.get("plant", ""): cells.get("module") for cells in reversed(rows)}
        self.shared = {cells["module"] for cells in rows if "module" in cells}
        self.own = {plant for plant, module in self._modules.items() if plant and not module}
        self._table = PLANTS.file if plants.separator else "the sheet of plants"
        self._suggested: dict[str, str] = {}

    def why_unknown(self, name: str) -> str:
        """Say what is wrong with a name that is no warehouse's, and how to fix it."""
        if not name:
            return "Every row must name its module, or a plant that has a warehouse of its own."
        if module := self._modules.get(name):
            return f"Plant {quoted(name)} shares a warehouse. Write its module, {quoted(module)}."
        if name not in self._suggested and len(self._suggested) < _MOST_SUGGESTIONS:
            self._suggested[name] = suggestion(name, sorted(self.shared | self.own))
        fix = self._suggested.get(name) or " Give its plants that module, or correct the name."
        return f"{quoted(name)} is neither a module nor a plant in {self._table}.{fix}"
