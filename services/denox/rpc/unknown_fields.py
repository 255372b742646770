"""Refuses a request that has fields from a newer version of denox.

Protobuf ignores the fields that it does not know. A service that ignored a new cost or limit would
answer for a different problem, and the plan could be wrongly called optimal. Both transports check
every request here. Unknown enum values are left to api.validate.
"""

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from denox.rpc.errors import upgrade_needed


def refuse_unknown_fields(request: Message, service: str) -> None:
    """Raise FAILED_PRECONDITION, which names `service` and the first unknown field."""
    if field := _first_unknown_field(request, ()):
        raise upgrade_needed(service, field)


def _first_unknown_field(message: Message, path: tuple[str, ...]) -> str | None:
    if unknown := UnknownFieldSet(message):
        where = ".".join(path) or "the request"
        return f"field {unknown[0].field_number} of {where} ({message.DESCRIPTOR.full_name})"
    for field, value in message.ListFields():
        if field.message_type:
            for index, child in enumerate(value if field.is_repeated else [value]):
                if _has_unknown_fields(child):
                    name = f"{field.name}[{index}]" if field.is_repeated else field.name
                    return _first_unknown_field(child, (*path, name))
    return None


def _has_unknown_fields(message: Message) -> bool:
    """Let protobuf's C code look at every depth: a walk in Python is slow for a large fleet."""
    if not any(field.message_type for field, _ in message.ListFields()):
        return bool(UnknownFieldSet(message))  # This spares copying a large batch of schedules.
    known = type(message)()
    known.CopyFrom(message)  # The caller may share the message, so it must not be modified.
    known.DiscardUnknownFields()
    return known.ByteSize() != message.ByteSize()
