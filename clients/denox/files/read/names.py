"""Match the names that rows refer to with the names that are listed."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable

from denox.files.read.table import FileTable, FileTables
from denox.files.read.warehouses import Warehouses
from denox.files.schema.cells import ACTION
from denox.files.schema.tables import CATALYSTS, CURVES, OUTAGES, PERIODS, PLANTS, STOCK

_WHOLE_WITH_FRACTION = re.compile(r"([0-9]+)[.,]0+")
_LISTED_IN = {
    "plant": PLANTS,
    "station": PLANTS,
    "catalyst": CATALYSTS,
    "curve": CURVES,
    "period": PERIODS,
}


def unify_names(tables: FileTables) -> None:
    """Rewrite each reference to a plant, a catalyst or anything else as that is listed."""
    _unify_numbered_plants(tables)
    _unify_curve_rows(tables)
    _unify_spacing(tables[PLANTS], "module")
    _unify_spacing(tables[CATALYSTS], "uses", "leaves")
    _unify_stock(tables)
    matchers = {
        column: _matcher(_names(tables[schema], column)) for column, schema in _LISTED_IN.items()
    }
    catalyst = matchers["pulled_catalyst"] = matchers["catalyst"]
    cells_by_row = [row.cells for table in tables.values() for row in table.rows]
    for column, listed in (*matchers.items(), ("pulled_catalyst", catalyst)):
        for cells in cells_by_row:
            if column in cells:
                cells[column] = listed(cells[column])
    for row in tables[OUTAGES].rows:
        if "action" in row.cells and (match := ACTION.fullmatch(row.cells["action"])):
            row.cells["action"] = row.cells["action"][: match.start(2)] + catalyst(match[2].strip())


def _unify_spacing(table: FileTable, *columns: str) -> None:
    """Merge names that are listed nowhere else and differ only in spacing, which is hard to see."""
    first: dict[tuple[str, ...], str] = {}
    for row in table.rows:
        for column in columns:
            if name := row.cells.get(column):
                row.cells[column] = first.setdefault(tuple(name.split()), name)


def _unify_stock(tables: FileTables) -> None:
    if not tables[STOCK].rows:
        return
    warehouses, kinds = Warehouses(tables[PLANTS]), tables[CATALYSTS]
    matchers = {
        "module": _matcher(warehouses.shared | warehouses.own),
        "item": _matcher(_names(kinds, "uses") | _names(kinds, "leaves")),
    }
    for row in tables[STOCK].rows:
        for column in matchers.keys() & row.cells.keys():
            row.cells[column] = matchers[column](row.cells[column])


def _names(table: FileTable, column: str) -> set[str]:
    return {row.cells[column] for row in table.rows if column in row.cells}


def _matcher(names: set[str]) -> Callable[[str], str]:
    """Return a function that gives a name's listed spelling.

    A name is rewritten only if it differs from exactly one listed name in letter case, spacing or
    character width, or as 1.0 does from 1.
    """
    alike = defaultdict(list)
    for name in names:
        alike[_folded(_whole(name))].append(name)

    def listed(name: str) -> str:
        if name in names:
            return name
        matches = alike.get(_folded(_whole(name)), [])
        return matches[0] if len(matches) == 1 else name

    return listed


def _unify_curve_rows(tables: FileTables) -> None:
    """Merge a curve's nearly equal spellings, unless plants use them to name different curves."""
    uses = Counter(map(_folded, _names(tables[PLANTS], "curve")))
    first: dict[str, str] = {}
    for row in tables[CURVES].rows:
        if (name := row.cells.get("curve")) and uses[_folded(name)] < 2:
            row.cells["curve"] = first.setdefault(_folded(name), name)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _whole(name: str) -> str:
    return match[1] if (match := _WHOLE_WITH_FRACTION.fullmatch(name)) else name


def _unify_numbered_plants(tables: FileTables) -> None:
    """Read a plant that is 1 in one file and 1.0 in another as 1, unless both are listed."""
    rows = [row for table in tables.values() for row in table.rows if "plant" in row.cells]
    spelt = {row.cells["plant"] for row in rows}
    listed = {row.cells.get("plant") for row in tables[PLANTS].rows}
    matches = filter(None, map(_WHOLE_WITH_FRACTION.fullmatch, spelt))
    wholes = {m[0]: m[1] for m in matches if m[1] in spelt and not {m[0], m[1]} <= listed}
    for row in rows if wholes else ():
        row.cells["plant"] = wholes.get(row.cells["plant"], row.cells["plant"])
