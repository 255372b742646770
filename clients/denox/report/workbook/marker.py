"""Recognises a workbook that denox wrote as a report, and that nobody has saved since."""

import re
import zipfile
import zlib
from pathlib import Path

AUTHOR = "denox report"
_MOST_BYTES = 65_536


def is_unedited_report(file: Path) -> bool:
    """A program that saves a workbook sets the time of the change in its properties."""
    try:
        with zipfile.ZipFile(file) as archive, archive.open("docProps/core.xml") as part:
            properties = part.read(_MOST_BYTES).decode(errors="replace")
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
        return False
    created, modified = (
        re.findall(rf"<dcterms:{name}[^>]*>([^<]*)", properties) for name in ("created", "modified")
    )
    return f"<cp:lastModifiedBy>{AUTHOR}<" in properties and created == modified
