"""A small service with a unary and a streaming method, to test the runtime on its own.

As a script it is a server: toy.py GRACE_SECONDS.
"""

import logging
import sys
import threading
import time

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub

from denox.rpc.addresses import Address
from denox.rpc.client.calls import deadline_of
from denox.rpc.server.server import Server
from denox.rpc.telemetry import logs

SERVICE = "toy.ToyService"
ANY_PORT = Address("127.0.0.1", 0)
_FILE = """
name: "toy.proto" package: "toy" syntax: "proto3"
message_type { name: "Note" field { name: "text" number: 1 type: TYPE_STRING } }
service {
  name: "ToyService"
  method { name: "One" input_type: ".toy.Note" output_type: ".toy.Note" }
  method { name: "Many" input_type: ".toy.Note" output_type: ".toy.Note" server_streaming: true }
}
"""
_file = descriptor_pool.Default().AddSerializedFile(
    text_format.Parse(_FILE, descriptor_pb2.FileDescriptorProto()).SerializeToString()
)
Note = message_factory.GetMessageClass(_file.message_types_by_name["Note"])


class Stub:
    def __init__(self, channel):
        coding = (Note.SerializeToString, Note.FromString)
        self.One = channel.unary_unary(f"/{SERVICE}/One", *coding)
        self.Many = channel.unary_stream(f"/{SERVICE}/Many", *coding)


class Toy:
    """Answers with `answer(request, deadline)`. The stream first repeats the request."""

    def __init__(self, answer=lambda request, deadline: request):
        self.answer = answer

    def One(self, request, context):
        return self.answer(request, deadline_of(context))

    def Many(self, request, context):
        yield request
        yield self.answer(request, deadline_of(context))


class Hold:
    """An answer that waits until it is released or its deadline expires."""

    def __init__(self):
        self.began, self.released, self.expired = (threading.Event() for _ in range(3))

    def __call__(self, request, deadline):
        self.began.set()
        while not self.released.wait(0.01):
            if deadline.expired:
                self.expired.set()
                break
        return request


def named(name):
    return lambda request, deadline: Note(text=name)


def health_of(channel, service=""):
    request = HealthCheckRequest(service=service)
    answer = HealthStub(channel).Check(request, timeout=60)
    return answer.ServingStatus.Name(answer.status)


def code_of(action):
    try:
        action()
    except grpc.RpcError as error:
        return error.code()
    return grpc.StatusCode.OK


def _sleep(request, deadline):
    logging.getLogger("denox").info("sleeping now")
    end = deadline.within(float(request.text))
    while not end.expired:
        time.sleep(0.01)
    return request


if __name__ == "__main__":
    logs.configure("toy")
    server = Server(ANY_PORT, max_calls=4)
    server.start({SERVICE: Toy(_sleep)})
    server.run(float(sys.argv[1]))
