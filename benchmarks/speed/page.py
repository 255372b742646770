"""Puts results into a page, between `<!-- name -->` and `<!-- /name -->`."""

import textwrap
from pathlib import Path


def around(page: Path, name: str) -> tuple[str, str]:
    """The page's text before and after a section. Raises ValueError if there is no such section."""
    before, opening, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise ValueError(f"{page} has no <!-- {name} --> and <!-- /{name} --> to write between")
    return before + opening, closing + after


def write_section(page: Path, name: str, text: str) -> None:
    before, after = around(page, name)
    lines = [
        line if line.startswith(("|", "!")) else textwrap.fill(line, 100, break_on_hyphens=False)
        for line in text.splitlines()
    ]
    page.write_text("\n".join([before, "", *lines, "", after]), encoding="utf-8")
