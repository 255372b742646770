"""Convert between a fleet and the API's JSON."""

import json
from typing import Any

from google.protobuf import json_format
from google.protobuf.message import Message

from denox.files.errors import (
    ErrorLog,
    FleetFileError,
    Location,
    UnreadableError,
    quoted,
    suggestion,
)
from denox.v1.fleet_pb2 import Fleet

_MAX_REASON_CHARACTERS = 300


def parse_json(file: str, text: str, log: ErrorLog) -> Fleet:
    """Parse a Fleet message, given alone or as the only field of a request."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        if isinstance(document, dict) and document.keys() == {"fleet"}:
            document = document["fleet"]
        if not isinstance(document, dict):
            raise UnreadableError(file, "It must hold one object, with plants and settings.")
        fleet = Fleet()
        _fill(fleet, document, Location(file), log)
        return fleet
    except FleetFileError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise UnreadableError(file, f"It is not valid JSON at {place}: {error.msg}.") from error
    except (ValueError, RecursionError) as error:
        reason = ascii(str(error).partition("\n")[0][:_MAX_REASON_CHARACTERS])[1:-1]
        raise UnreadableError(file, f"It is not a fleet: {reason}") from error


def _fill(message: Message, document: dict[str, Any], at: Location, log: ErrorLog) -> None:
    """Fill the message field by field, because protobuf's own parser stops at its first error."""
    fields = {name: f for f in message.DESCRIPTOR.fields for name in (f.name, f.json_name)}
    seen = set()
    for key, value in document.items():
        if key not in fields:
            fix = suggestion(key, message.DESCRIPTOR.fields_by_name) or " Remove it."
            log.error(at, f"{quoted(key)} is not a field here.{fix}")
            continue
        field = fields[key]
        here = at._replace(column=f"{at.column or ''}.{field.name}".lstrip("."))
        if field.name in seen:
            log.error(here, "It is given twice, in two spellings. Remove one.")
        elif field.message_type and not field.is_repeated and isinstance(value, dict):
            getattr(message, field.name).SetInParent()
            _fill(getattr(message, field.name), value, here, log)
        elif field.message_type and field.is_repeated and _is_list_of_objects(value):
            for index, entry in enumerate(value):
                place = here._replace(column=f"{here.column}[{index}]")
                _fill(getattr(message, field.name).add(), entry, place, log)
        else:
            try:
                json_format.ParseDict({key: value}, message)
            except (json_format.ParseError, ValueError, TypeError, OverflowError):
                shown = quoted(value if isinstance(value, str) else json.dumps(value))
                log.error(here, f"{shown} does not fit. Give {_kind(field)}.")
        seen.add(field.name)


def _is_list_of_objects(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def _kind(field: Any) -> str:
    if field.enum_type:
        return "one of " + ", ".join(list(field.enum_type.values_by_name)[1:])
    if field.message_type:
        return "a list of objects" if field.is_repeated else "an object"
    kinds = {
        field.TYPE_STRING: "text in quotation marks",
        field.TYPE_BOOL: "true or false",
        field.TYPE_UINT32: "a whole number",
    }
    return kinds.get(field.type, "a plain number")


def format_json(fleet: Fleet) -> bytes:
    return (json_format.MessageToJson(fleet, preserving_proto_field_name=True) + "\n").encode()


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for name, value in pairs:
        if name in fields:
            raise ValueError(f'"{name}" is given twice.')
        fields[name] = value
    return fields
