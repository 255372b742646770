"""gRPC health checks. The name "" and each service's name give readiness; see also "liveness"."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from typing import Any

import grpc
from grpc_health.v1.health import HealthServicer
from grpc_health.v1.health_pb2 import HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import add_HealthServicer_to_server

from denox.rpc.addresses import Address
from denox.rpc.ports import bind

_POLL_SECONDS = 0.05
_THREADS = 8
# The health port is unauthenticated, so it accepts only tiny messages.
_OPTIONS = (("grpc.so_reuseport", 0), ("grpc.max_receive_message_length", 4096))


class _Servicer(HealthServicer):
    """The library's servicer, with a deadlock avoided.

    A watch that opens holds a lock until gRPC's single serving thread has sent its answer. A watch
    that closes takes the same lock, in a callback on that same thread. So this class runs the
    callbacks in other threads.
    """

    def Watch(self, request: Any, context: Any, send_response_callback: Any = None) -> Any:
        def add_callback(callback: Callable[[], None]) -> Any:
            return context.add_callback(threading.Thread(target=callback, daemon=True).start)

        detached: Any = SimpleNamespace(add_callback=add_callback)
        return super().Watch(request, detached, send_response_callback)


class Health:
    def __init__(self) -> None:
        self._names = [""]
        self._ready: Callable[[], bool] | None = None
        self._servicer = _Servicer()
        self._servicer.set("liveness", HealthCheckResponse.SERVING)
        self._draining, self._lock = threading.Event(), threading.Lock()
        self._serving: bool | None = None
        self._own_server: grpc.Server | None = None

    def add_to(self, server: grpc.Server) -> None:
        add_HealthServicer_to_server(self._servicer, server)

    def bind_alone(self, listen: Address) -> Address:
        """Serve only health, in plaintext, on a port of its own, for probes that cannot use TLS."""
        self._own_server = grpc.server(ThreadPoolExecutor(_THREADS), options=_OPTIONS)
        self.add_to(self._own_server)
        return bind(self._own_server, listen)

    def start(self, services: Iterable[str], ready: Callable[[], bool] | None) -> None:
        self._names, self._ready = ["", *services], ready
        self._update()
        if self._own_server:
            self._own_server.start()
        if self._ready:
            threading.Thread(target=self._follow, daemon=True).start()

    def drain(self) -> None:
        """Report not ready from now on. Liveness is not affected."""
        self._draining.set()
        self._update()

    def close(self) -> None:
        if self._own_server:
            self._own_server.stop(0).wait()

    def _follow(self) -> None:
        while not self._draining.wait(_POLL_SECONDS):
            self._update()

    def _update(self) -> None:
        with self._lock:
            serving = not self._draining.is_set() and (self._ready is None or self._ready())
            if serving == self._serving:
                return
            self._serving = serving
            status = HealthCheckResponse.SERVING if serving else HealthCheckResponse.NOT_SERVING
            for name in self._names:
                self._servicer.set(name, status)
