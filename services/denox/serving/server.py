"""A gRPC server with health, reflection, metrics and a clean stop."""

import errno
import logging
import signal
import socket
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import grpc
from google.protobuf import descriptor_pool
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from denox.serving import metrics
from denox.serving.addresses import Address, AddressError
from denox.serving.admission import Admission
from denox.serving.channels import MESSAGE_LIMITS
from denox.serving.handlers import Handler

if TYPE_CHECKING:
    from denox.serving.prometheus import Recorder

_SPARE_THREADS = 32  # for health, reflection and refusals
_POLL_SECONDS = 0.05
_FLUSH_SECONDS = 1.0  # for the last responses to leave
_OPTIONS = (
    *MESSAGE_LIMITS,
    ("grpc.so_reuseport", 0),
    # Well under the 30 s at which clients ping.
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
    ("grpc.keepalive_permit_without_calls", 1),
    # Clients look a name up again as they reconnect, and so find new replicas. Calls run on.
    ("grpc.max_connection_age_ms", 300_000),
)

_log = logging.getLogger(__name__)


class Server:
    """Serves each servicer under its service's full name, from the moment it is made."""

    def __init__(
        self,
        servicers: Mapping[str, object],
        listen: Address,
        max_calls: int,
        metrics_at: Address | None = None,
    ) -> None:
        self._admission = Admission(max_calls)
        self._threads = ThreadPoolExecutor(max_calls + _SPARE_THREADS)
        self._server = grpc.server(self._threads, options=_OPTIONS)
        self._health = health.HealthServicer()
        self._recorder: Recorder | None = None
        self.address = self._bind(listen)
        self.metrics_address = self._serve_metrics(metrics_at) if metrics_at else None
        for service, servicer in servicers.items():
            self._add(service, servicer)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = [*servicers, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)
        self._server.start()

    def run(self, grace_seconds: float) -> None:
        """Serve until SIGTERM or SIGINT, then stop. A second signal ends the grace."""
        signals: list[int] = []
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda received, _: signals.append(received))
        if self.metrics_address:
            _log.info("metrics at http://%s/metrics", self.metrics_address)
        _log.info("listening on %s", self.address)
        while not signals:
            time.sleep(_POLL_SECONDS)
        _log.info("stopping, with %d calls under way", self._admission.running)
        self.stop(grace_seconds, hurried=lambda: len(signals) > 1)
        _log.info("stopped")

    def stop(self, grace_seconds: float, hurried: Callable[[], bool] = lambda: False) -> None:
        """Refuse new calls, let those under way finish within the grace, and cancel the rest."""
        # gRPC's own grace would refuse health checks too, which must say NOT_SERVING.
        self._admission.drain()
        self._health.enter_graceful_shutdown()
        end = time.monotonic() + grace_seconds
        while self._admission.running and time.monotonic() < end and not hurried():
            time.sleep(_POLL_SECONDS)
        self._server.stop(0 if self._admission.running else _FLUSH_SECONDS).wait()
        self._threads.shutdown()
        if self._recorder:
            metrics.record_to(None)
            self._metrics_server.shutdown()
            self._metrics_server.server_close()

    def _add(self, service: str, servicer: object) -> None:
        handlers = {
            method.name: Handler(method, servicer, self._admission, self._recorder).for_grpc()
            for method in descriptor_pool.Default().FindServiceByName(service).methods
        }
        generic = grpc.method_handlers_generic_handler(service, handlers)
        self._server.add_generic_rpc_handlers([generic])
        self._health.set(service, health_pb2.HealthCheckResponse.SERVING)

    def _bind(self, listen: Address) -> Address:
        try:
            _probe(listen)
            return listen._replace(port=self._server.add_insecure_port(str(listen)))
        except (OSError, RuntimeError, UnicodeError) as error:
            raise AddressError(f"cannot listen on {listen}: {_reason(error)}") from error

    def _serve_metrics(self, listen: Address) -> Address:
        from prometheus_client import start_http_server

        from denox.serving.prometheus import Recorder

        self._recorder = Recorder()
        try:
            self._metrics_server, _ = start_http_server(
                listen.port, listen.host, self._recorder.registry
            )
        except (OSError, UnicodeError) as error:
            raise AddressError(f"cannot serve metrics on {listen}: {_reason(error)}") from error
        metrics.record_to(self._recorder)
        return listen._replace(port=self._metrics_server.server_port)


def _probe(listen: Address) -> None:
    """gRPC hides why it cannot bind, and settles for some of a name's addresses in silence."""
    found = socket.getaddrinfo(*listen, type=socket.SOCK_STREAM)
    failures = []
    for family, _, _, _, address in found:
        try:
            socket.create_server(address, family=family).close()
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise
            failures.append(error)
    if len(failures) == len(found):
        raise failures[0]


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
        return "the port is in use"
    return str(getattr(error, "strerror", None) or error).partition(" (while")[0]
