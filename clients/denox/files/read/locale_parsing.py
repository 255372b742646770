"""Parse numbers and dates as people write them, under every locale convention that they fit."""

import contextlib
import re
from datetime import date

from denox.files.schema.tables import FIELDS

Parses = dict[str, str]  # a cell's normalized text under each convention that it fits

_MARKS = {"point": (".", ","), "comma": (",", ".")}  # the decimal mark and the thousands mark
_NUMBERS = {
    name: re.compile(
        rf"([+-]?)([0-9]*|[1-9][0-9]{{0,2}}([{thousands} '\u2019\u00a0\u202f])[0-9]{{3}}"
        rf"(?:\3[0-9]{{3}})*)(?:[{decimal}]([0-9]*))?([eE][+-]?[0-9]+)?"
    )
    for name, (decimal, thousands) in _MARKS.items()
}
_MONTHS = re.findall(
    r"\w+",
    "january february march april may june july august september october november december",
)
_PART, _GAP = r"([0-9]{1,4}|[a-z]{3,9})", r"(?:[-/]|[.,]? |\.)"
_WEEKDAY = r"(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day,? )?"  # as in Excel's long date
_DATE = re.compile(
    rf"{_WEEKDAY}{_PART}{_GAP}{_PART}{_GAP}([0-9]{{1,4}})"
    r"(?:[ t](?:0?0:00(?::00)?|12:00(?::00)? am))?"
)
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969


def takes_percent(name: str) -> bool:
    return name in FIELDS and FIELDS[name].unit.startswith("%")


def number_parses(text: str, name: str) -> Parses:
    """Parse a number of the field `name`. "$" or "%" is accepted only if it is the field's unit."""
    if FIELDS[name].unit.startswith("$"):
        text = text[1:] if text.startswith("$") else text.removesuffix("$")
    elif takes_percent(name):
        text = text.removesuffix("%")
    parses = {}
    for convention, pattern in _NUMBERS.items():
        if (match := pattern.fullmatch(text.strip())) and (match[2] or match[4]):
            whole = match[2].replace(match[3], "") if match[3] else match[2]
            fraction = f".{match[4]}" if match[4] else ""
            parses[convention] = match[1] + whole + fraction + (match[5] or "")
    return parses


def date_parses(text: str) -> Parses:
    """Parse a date under each order of day, month and year.

    A leading four-digit year or a month's name fixes the order, so every convention gives the same
    date.
    """
    match = _DATE.fullmatch(text.lower())
    if not match:
        return {}
    first, second, third = match.groups()
    if len(first) == 4 and first.isdigit():
        own_order = "ymd"
    elif first.isalpha() or second.isalpha():
        own_order = "mdy" if first.isalpha() else "dmy"
    else:
        own_order = ""
    parses = {}
    for order in ("dmy", "mdy", "ymd"):
        parts = dict(zip(own_order or order, (first, second, third), strict=True))
        with contextlib.suppress(ValueError):
            parses[order] = _day(parts["y"], parts["m"], parts["d"]).isoformat()
    return parses


def date_mark(text: str) -> str:
    """Return the separator between a date's first two parts."""
    match = _DATE.fullmatch(text.lower())
    return match.string[match.end(1)] if match else ""


def _day(year: str, month: str, day: str) -> date:
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
    named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)]
    return date(century + int(year), named[0] if named else int(month), int(day))
