import math
import random

import pytest
from google.protobuf import descriptor_pb2, struct_pb2
from google.protobuf.json_format import MessageToJson
from google.protobuf.message_factory import GetMessageClass

from denox.cli.output.message_json import as_json
from denox.v1 import jobs_pb2, optimizer_pb2

DOUBLES = [0.0, -0.0, 1.0, 0.1, 1e22, 5e-324, -1 / 3, math.inf, -math.inf, math.nan]
TEXTS = ["", "Unit 1", 'a "b"\\\n\t\x1b', "Bełchatów \U0001f3ed", "{}[],"]
RESPONSES = {
    method.output_type.name: GetMessageClass(method.output_type)
    for module in (optimizer_pb2, jobs_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


def by_protobuf(message):
    return MessageToJson(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )


def some_value(field, rng):
    if field.enum_type:
        return rng.choice([*field.enum_type.values_by_number, 99])
    choices = {
        field.TYPE_DOUBLE: DOUBLES,
        field.TYPE_STRING: TEXTS,
        field.TYPE_BOOL: [False, True],
        field.TYPE_BYTES: [b"", b"\xff\x00"],
    }
    return rng.choice(choices.get(field.type, [0, 1, 123_456]))


def fill(message, rng):
    for field in message.DESCRIPTOR.fields:
        held = getattr(message, field.name)
        for _ in range(rng.choice([0, 1, 2])):
            if field.message_type:
                part = held.add() if field.is_repeated else held
                part.SetInParent()
                fill(part, rng)
            elif field.is_repeated:
                held.append(some_value(field, rng))
            else:
                setattr(message, field.name, some_value(field, rng))
    return message


@pytest.mark.parametrize("name", sorted(RESPONSES))
def test_a_response_is_printed_as_protobuf_prints_it(name):
    kind = RESPONSES[name]
    for message in [kind(), *(fill(kind(), random.Random(seed)) for seed in range(4))]:
        assert as_json(message) == by_protobuf(message)


@pytest.mark.parametrize(
    "message",
    [
        struct_pb2.Struct(fields={"a": struct_pb2.Value(number_value=1.5)}),
        descriptor_pb2.UninterpretedOption(string_value=b"\xff", negative_int_value=-1),
    ],
)
def test_protobufs_own_messages_keep_their_special_forms(message):
    assert as_json(message) == by_protobuf(message)
