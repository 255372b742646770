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
    if _has_unknown_fields(request):
        raise upgrade_needed(service, _locate(request, ()))


def _has_unknown_fields(message: Message) -> bool:
    """Protobuf's C code does the walk. It works on a copy, since a caller may share the message."""
    known = type(message)()
    known.CopyFrom(message)
    known.DiscardUnknownFields()
    return known.ByteSize() != message.ByteSize()


def _locate(message: Message, path: tuple[str, ...]) -> str:
    """Describe the first unknown field in a message that has one, at any depth."""
    for field, value in message.ListFields():
        if field.message_type:
            for index, child in enumerate(value if field.is_repeated else [value]):
                if _has_unknown_fields(child):
                    name = f"{field.name}[{index}]" if field.is_repeated else field.name
                    return _locate(child, (*path, name))
    number = UnknownFieldSet(message)[0].field_number
    return f"field {number} of {'.'.join(path) or 'the request'} ({message.DESCRIPTOR.full_name})"
