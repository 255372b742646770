"""Convert between the text of one cell and the value of one field, by the field's type."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cache, lru_cache, partial
from typing import Any

from google.protobuf.message import Message

from denox.files.errors import quoted, suggestion
from denox.files.schema.tables import DATE_FIELDS, FIELDS, SCHEMAS, SETPOINT_FIELDS, Schema
from denox.v1 import fleet_pb2

Rows = Iterator[tuple[int, list[str]]]  # the cells of each row, with its spreadsheet row number

# A fleet repeats the same dates and numbers many times, so the parsers cache this many results.
REMEMBERED_CELLS = 8192

# Stricter than float(), which also takes "nan", "1_000" and the digits of other scripts.
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_DATE = re.compile(r"([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})([ T]00:00(:00)?)?")
ACTION = re.compile(r"(ADD|CHANGE)\s*(.*)", re.ASCII | re.IGNORECASE | re.DOTALL)
_MAX_WHOLE_NUMBER = 2**32 - 1
_SIGNS = str.maketrans({"/": " per ", "%": " pct ", "$": " usd ", **dict.fromkeys("()[]", " ")})
_WITH_WORDS = {name for name, field in FIELDS.items() if field.words}
FLAGS = {"yes": True, "true": True, "no": False, "false": False}


class CellError(ValueError):
    """A cell's text cannot be read as the type of its column."""


class Stored(str):
    """A number or a date that a workbook stores as such, so that no locale convention applies."""


@lru_cache(REMEMBERED_CELLS)
def keyword(text: str) -> str:
    """Normalize a title or a keyword: "Price ($/m3)" becomes price_usd_per_m3."""
    words = unicodedata.normalize("NFKC", text).casefold().translate(_SIGNS)
    return re.sub(r"[\s_-]+", "_", words.strip())


def column_name(title: str, schema: Schema) -> str:
    name = keyword(title)
    return dict(schema.aliases).get(name, name)


def schema_of(sheet_title: str) -> Schema | None:
    return next((s for s in SCHEMAS if keyword(sheet_title) in (s.sheet, s.file)), None)


@cache
def parsers(descriptor: Any) -> dict[str, Callable[[str], object]]:
    """Return a parser for each field of a message type. A parser may raise CellError."""
    return {field.name: _parser(field) for field in descriptor.fields}


def _parser(field: Any) -> Callable[[str], object]:
    if field.enum_type is not None:
        return partial(_choice, choices=_choices(field.enum_type))
    if field.type == field.TYPE_DOUBLE:
        return parse_number
    if field.type == field.TYPE_UINT32:
        return _whole_number
    if field.type == field.TYPE_BOOL:
        return _flag
    if field.name in DATE_FIELDS:
        return _date
    return partial(_word_or_text, name=field.name) if field.name in _WITH_WORDS else str


def _word_or_text(text: str, name: str) -> str:
    if keyword(text) in FIELDS[name].words:
        return keyword(text)
    return _shortest(parse_number(text)) if name in SETPOINT_FIELDS and is_number(text) else text


def format_field(message: Message, name: str) -> str:
    """Return text that the field's parser reads as the same value, or blank if it is not set."""
    field = message.DESCRIPTOR.fields_by_name[name]
    value = getattr(message, name)
    if not (message.HasField(name) if field.has_presence else value):
        return ""
    if field.enum_type is not None:
        words = {number: word for word, number in _choices(field.enum_type).items()}
        return words.get(value, str(value))
    if field.type == field.TYPE_DOUBLE:
        return _shortest(value)
    if field.type == field.TYPE_BOOL:
        return "yes" if value else "no"
    return str(value)


def parse_action(text: str) -> fleet_pb2.Work:
    match = ACTION.fullmatch(text)
    if not match or not match[2]:
        raise CellError(
            f"{quoted(text)} is not ADD or CHANGE followed by a catalyst's name, such as ADDnew."
        )
    return fleet_pb2.Work(action=f"ACTION_{match[1].upper()}", catalyst=match[2].strip())


def work_cells(work: fleet_pb2.Work) -> tuple[str, str]:
    """Return the cells "action" and "layer" of a piece of work."""
    return format_field(work, "action").upper() + work.catalyst, str(work.layer)


def _shortest(number: float) -> str:
    return repr(number).removesuffix(".0")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


@lru_cache(REMEMBERED_CELLS)
def parse_number(text: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise CellError(
            f"{quoted(text)} is not a plain number. Write it like 1234.5, with no unit or "
            "thousands mark, or leave the cell blank."
        )
    if not math.isfinite(number := float(text)):
        raise CellError(f"{quoted(text)} is too large.")
    return number


@lru_cache(REMEMBERED_CELLS)
def _whole_number(text: str) -> int:
    if not _NUMBER.fullmatch(text) or not (number := parse_number(text)).is_integer():
        raise CellError(f"{quoted(text)} is not a whole number.")
    if not 0 <= number <= _MAX_WHOLE_NUMBER:
        raise CellError(f"{quoted(text)} is {'negative' if number < 0 else 'too large'}.")
    return int(number)


@lru_cache(REMEMBERED_CELLS)
def _date(text: str) -> str:
    match = _DATE.fullmatch(text)
    if not match and re.fullmatch(r"[1-7][0-9]{4}", text):
        # Workbooks count from 1900 or from 1904, and a bare number does not say which.
        day = date(1899, 12, 30) + timedelta(int(text))
        fix = "If so, write that, or give the cell a date format."
        raise CellError(f"{quoted(text)} is not a date, but may be Excel's number for {day}. {fix}")
    if not match:
        raise CellError(f"{quoted(text)} is not a date. Write it as YYYY-MM-DD.")
    try:
        return date(int(match[1]), int(match[2]), int(match[3])).isoformat()
    except ValueError:
        raise CellError(f"{quoted(text)} is not a day of the calendar.") from None


def _flag(text: str) -> bool:
    if keyword(text) not in FLAGS:
        raise CellError(f"{quoted(text)} is not yes, no or blank.")
    return FLAGS[keyword(text)]


@cache
def _choices(enum: Any) -> dict[str, int]:
    """Map the words used in the files to an enum's values: fixed_nox is POLICY_FIXED_NOX."""
    prefix = enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
    return {v.name.removeprefix(prefix).lower(): v.number for v in enum.values if v.number}


def _choice(text: str, choices: dict[str, int]) -> int:
    if keyword(text) not in choices:
        allowed = f"one of {', '.join(choices)}" if len(choices) > 1 else f"{min(choices)} or blank"
        raise CellError(f"{quoted(text)} is not {allowed}.{suggestion(text, choices)}")
    return choices[keyword(text)]
