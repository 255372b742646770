"""Write the tables of columns in docs/reference from the table of input fields.

Run it from the checkout's root: python -m tools.field_reference
"""

import math
import re
from pathlib import Path

from denox.api.fields import tables
from denox.api.fields.field import BELOW_100, REQUIRED, Field

PAGES = [
    Path(__file__).parents[1] / "docs/reference" / name
    for name in ("files.md", "optional-tables.md")
]
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_HEADER = ["name", "meaning", "unit", "default", "allowed", "typical"]


def updated(page: str) -> str:
    """Fill each block from `<!-- generated: TABLE -->` to `<!-- end -->` with that table."""
    return _BLOCK.sub(lambda m: f"{m[1]}\n{_markdown(getattr(tables, m[2]))}\n{m[3]}", page)


def _markdown(table: tables.Table) -> str:
    rows = [_cells(field) for field in table.values()]
    used = [at for at in range(len(_HEADER)) if any(row[at] for row in rows)]
    lines = (" | ".join(row[at] for at in used) for row in (_HEADER, ["---"] * len(_HEADER), *rows))
    return "".join(f"| {line} |\n" for line in lines)


def _cells(field: Field) -> list[str]:
    default = str(field.default)
    if f"`{default}`" in field.help:  # it is one of the field's keywords
        default = f"`{default}`"
    elif default == REQUIRED and field.alternatives:
        default += "".join(f", or `{name}`" for name in field.alternatives)
    allowed = _span(*field.allowed) if field.allowed else ""
    typical = _span(field.typical.least, field.typical.most) if field.typical else ""
    return [f"`{field.name}`", field.help, field.unit, default, allowed, typical]


def _span(least: float, most: float) -> str:
    if most == math.inf:
        return f"{_number(least)} or more"
    return f"{_number(least)} to {'below 100' if most == BELOW_100 else _number(most)}"


def _number(value: float) -> str:
    """Write 36,525 in full, but 1e9 and 1e-6 with an exponent."""
    return f"{value:,g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(updated(path.read_text("utf-8")), "utf-8")
