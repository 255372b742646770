"""Writes a message as protobuf's JSON, with the protos' own field names and with zeros included.

The text is exactly that of json_format.MessageToJson, which is too slow for large plans: it works
out each field's type anew for every value, and Python's JSON encoder has no C code for indenting.
For the 1.2 MB result of a 246-plant solve it takes 108 ms against 37 ms here, and adds 9 % to the
instructions of the whole command; with no indents it still adds 4 %. So the writer for each type of
message is built once, from its descriptor.
"""

import json
import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from google.protobuf.message import Message

_INDENT = "  "
_Writer = Callable[[Any], str]


def as_json(message: "Message", *, one_line: bool = False) -> str:
    if one_line:
        return _by_protobuf(message, None)
    return _message_writer(message.DESCRIPTOR, "\n")(message)


def _by_protobuf(message: "Message", indent: int | None) -> str:
    from google.protobuf.json_format import MessageToJson

    return MessageToJson(
        message,
        preserving_proto_field_name=True,
        always_print_fields_with_no_presence=True,
        indent=indent,
    )


@cache
def _message_writer(descriptor: Any, margin: str) -> _Writer:
    """`margin` is a line break and the indent of the message's closing brace."""
    inner = margin + _INDENT
    writers = {field: _field_writer(field, inner) for field in descriptor.fields}
    if descriptor.file.package == "google.protobuf" or None in writers.values():
        return lambda message: _by_protobuf(message, len(_INDENT)).replace("\n", margin)
    members = {field: (f'"{field.name}": ', write) for field, write in writers.items() if write}
    defaults = {
        field: key + write(field.default_value)
        for field, (key, write) in members.items()
        if not field.has_presence
    }

    def write_message(message: "Message") -> str:
        lines, unset = [], defaults.copy()
        for field, value in message.ListFields():
            key, write = members[field]
            lines.append(key + write(value))
            unset.pop(field, None)
        return _enclosed("{", [*lines, *unset.values()], "}", margin)

    return write_message


def _field_writer(field: Any, margin: str) -> _Writer | None:
    if not field.is_repeated:
        return _value_writer(field, margin)
    if write := _value_writer(field, margin + _INDENT):
        return lambda values: _enclosed("[", map(write, values), "]", margin)
    return None


def _value_writer(field: Any, margin: str) -> _Writer | None:
    """None for a type that is rare in responses. A message with such a field goes to protobuf."""
    if (kind := field.message_type) and not kind.GetOptions().map_entry:
        return lambda message: _message_writer(kind, margin)(message)
    if field.enum_type:
        names = {value.number: f'"{value.name}"' for value in field.enum_type.values}
        return lambda number: names.get(number) or str(number)
    scalars: dict[int, _Writer] = {
        field.TYPE_DOUBLE: _double,
        field.TYPE_STRING: json.encoder.encode_basestring_ascii,
        field.TYPE_BOOL: lambda flag: "true" if flag else "false",
        field.TYPE_INT32: str,
        field.TYPE_UINT32: str,
        field.TYPE_UINT64: '"{}"'.format,
    }
    return scalars.get(field.type)


def _double(number: float) -> str:
    return repr(number) if math.isfinite(number) else f'"{json.dumps(number)}"'


def _enclosed(opening: str, lines: Iterable[str], closing: str, margin: str) -> str:
    inner = margin + _INDENT
    body = f",{inner}".join(lines)
    return f"{opening}{inner}{body}{margin}{closing}" if body else opening + closing
