"""Server reflection, which requires the same token as the services that it describes."""

from collections.abc import Iterable, Iterator
from typing import Any

import grpc
from grpc_health.v1 import health
from grpc_reflection.v1alpha import reflection, reflection_pb2_grpc

from denox.rpc.errors import StatusError
from denox.rpc.security.callers import identify
from denox.rpc.security.tokens import Tokens


def add_reflection(server: grpc.Server, services: Iterable[str], tokens: Tokens | None) -> None:
    names = [*services, health.SERVICE_NAME, reflection.SERVICE_NAME]
    add: Any = reflection_pb2_grpc.add_ServerReflectionServicer_to_server
    add(_AuthenticatedReflection(names, tokens), server)


class _AuthenticatedReflection(reflection.ReflectionServicer):
    def __init__(self, names: list[str], tokens: Tokens | None) -> None:
        super().__init__(names)
        self._tokens = tokens

    def ServerReflectionInfo(self, request_iterator: Any, context: Any) -> Iterator[Any]:
        try:
            identify(context, self._tokens)
        except StatusError as refusal:
            context.abort(refusal.code(), refusal.details())
        yield from super().ServerReflectionInfo(request_iterator, context)
