"""Between a fleet and the API's JSON."""

import json

from google.protobuf import json_format

from denox.files.faults import UnreadableError
from denox.v1.fleet_pb2 import Fleet

_MAX_REASON_CHARACTERS = 300


def parse_json(file: str, text: str) -> Fleet:
    """A Fleet message, alone or as the only field of a request."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        if isinstance(document, dict) and document.keys() == {"fleet"}:
            document = document["fleet"]
        if not isinstance(document, dict):
            raise UnreadableError(file, "It must hold one object, with plants and settings.")
        return json_format.ParseDict(document, Fleet())
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise UnreadableError(file, f"It is not valid JSON at {place}: {error.msg}.") from error
    except (json_format.ParseError, ValueError, TypeError, OverflowError, RecursionError) as error:
        reason = ascii(str(error).partition("\n")[0][:_MAX_REASON_CHARACTERS])[1:-1]
        raise UnreadableError(file, f"It is not a fleet: {reason}") from error


def format_json(fleet: Fleet) -> bytes:
    return (json_format.MessageToJson(fleet, preserving_proto_field_name=True) + "\n").encode()


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for name, value in pairs:
        if name in fields:
            raise ValueError(f'"{name}" is given twice.')
        fields[name] = value
    return fields
