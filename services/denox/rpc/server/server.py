"""A gRPC server with health checks, reflection, metrics and graceful shutdown."""

import logging
import signal
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

import grpc
from google.protobuf import descriptor_pool

from denox.rpc.addresses import Address, AddressError
from denox.rpc.client.channels import MESSAGE_LIMITS
from denox.rpc.deadline import Deadline
from denox.rpc.ports import bind, reason_of
from denox.rpc.security.settings import ServerSecurity
from denox.rpc.server.admission import Admission
from denox.rpc.server.handlers import Handler
from denox.rpc.server.health import Health
from denox.rpc.server.reflection import add_reflection
from denox.rpc.telemetry import metrics

_SPARE_THREADS = 32  # These serve health checks, reflection and refusals.
_POLL_SECONDS = 0.05
_FLUSH_SECONDS = 1.0  # The last responses get this long to be sent.
# Clients resolve a name again when they reconnect, and so find new replicas. Calls under way are
# not affected.
CONNECTION_AGE_MS = 20_000
_OPTIONS = (
    *MESSAGE_LIMITS,
    ("grpc.so_reuseport", 0),
    # This is well under the interval at which our clients ping.
    ("grpc.http2.min_ping_interval_without_data_ms", 500),
    ("grpc.keepalive_permit_without_calls", 1),
    # Pings detect a lost client, whose calls would otherwise count towards the limit for ever.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
)

_log = logging.getLogger(__name__)


class Server:
    """Binds its ports when it is constructed, and serves once `start` is called."""

    def __init__(
        self,
        listen: Address,
        max_calls: int,
        metrics_at: Address | None = None,
        health_at: Address | None = None,
        security: ServerSecurity | None = None,
    ) -> None:
        security = security or ServerSecurity()
        self._tokens, self._admission = security.tokens, Admission(max_calls)
        self._threads = ThreadPoolExecutor(self._admission.capacity + _SPARE_THREADS)
        options = [*_OPTIONS, ("grpc.max_connection_age_ms", CONNECTION_AGE_MS)]
        self._server = grpc.server(self._threads, options=options)
        self._health = Health()
        self.address = bind(self._server, listen, security.credentials())
        self.health_address = self._health.bind_alone(health_at) if health_at else None
        self.metrics_address = self._serve_metrics(metrics_at) if metrics_at else None

    def start(
        self, servicers: Mapping[str, object], ready: Callable[[], bool] | None = None
    ) -> None:
        """Serve each servicer under its service's full name. `ready` must not block."""
        for service, servicer in servicers.items():
            self._add(service, servicer)
        add_reflection(self._server, servicers, self._tokens)
        self._health.add_to(self._server)
        self._health.start(servicers, ready)
        self._server.start()

    def run(self, grace_seconds: float, drain: Callable[[], None] = lambda: None) -> None:
        """Wait for SIGTERM or SIGINT, then `drain` and stop. A second signal ends the grace."""
        signals: list[int] = []
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda received, _: signals.append(received))
        if self.metrics_address:
            _log.info("metrics at http://%s/metrics", self.metrics_address)
        if self.health_address:
            _log.info("health at %s", self.health_address)
        _log.info("listening on %s", self.address)
        while not signals:
            time.sleep(_POLL_SECONDS)
        _log.info("stopping, with %d calls under way", self._admission.running)
        # This comes first, or a watcher that is sent away could reconnect at once.
        self._admission.drain()
        drain()
        self.stop(grace_seconds, skip_grace=lambda: len(signals) > 1)

    def stop(self, grace_seconds: float, skip_grace: Callable[[], bool] = lambda: False) -> None:
        """Refuse new calls, let those under way finish within the grace, and cancel the rest."""
        # gRPC's own grace period would refuse health checks too, which must answer NOT_SERVING.
        self._admission.drain()
        self._health.drain()
        self._await_calls(Deadline(cancelled=skip_grace).within(grace_seconds))
        # Let calls end with a status. If they were just cut off, the server would seem to have
        # died.
        self._admission.cancel_calls()
        self._await_calls(Deadline().within(_FLUSH_SECONDS))
        self._server.stop(0 if self._admission.running else _FLUSH_SECONDS).wait()
        self._threads.shutdown()
        self._health.close()
        if self.metrics_address:
            metrics.record_to(None)
            self._metrics_server.shutdown()
            self._metrics_server.server_close()

    def _await_calls(self, deadline: Deadline) -> None:
        while self._admission.running and not deadline.expired:
            time.sleep(_POLL_SECONDS)

    def _add(self, service: str, servicer: object) -> None:
        handlers = {}
        for method in descriptor_pool.Default().FindServiceByName(service).methods:
            handler = Handler(method, servicer, self._admission.limit_for(method), self._tokens)
            handlers[method.name] = handler.for_grpc()
        generic = grpc.method_handlers_generic_handler(service, handlers)
        self._server.add_generic_rpc_handlers([generic])

    def _serve_metrics(self, listen: Address) -> Address:
        from prometheus_client import start_http_server

        from denox.rpc.telemetry.prometheus import Recorder

        recorder = Recorder()
        try:
            self._metrics_server, _ = start_http_server(listen.port, listen.host, recorder.registry)
        except (OSError, UnicodeError) as error:
            raise AddressError(f"cannot serve metrics on {listen}: {reason_of(error)}") from error
        metrics.record_to(recorder.record)
        return listen._replace(port=self._metrics_server.server_port)
