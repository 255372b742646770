"""Watches whether any replica of a service answers, for the metrics and the log."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from denox.rpc.client.calls import call
from denox.rpc.deadline import Deadline
from denox.rpc.telemetry import metrics

INTERVAL_SECONDS = 1.0
# This is longer than a channel takes to drop a silent replica and try the next.
_TIMEOUT_SECONDS = 20.0

_log = logging.getLogger(__name__)


@contextmanager
def watching(service: str, channel: grpc.Channel) -> Iterator[None]:
    ended = threading.Event()
    thread = threading.Thread(target=_watch, args=(service, channel, ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _watch(service: str, channel: grpc.Channel, ended: threading.Event) -> None:
    stub, was_up = HealthStub(channel), None
    while True:
        fault = _fault(stub, Deadline(cancelled=ended.is_set).within(_TIMEOUT_SECONDS))
        if ended.is_set():
            return
        up = fault is None
        metrics.set_gauge("denox_service_up", up, service)
        if up and not was_up:
            _log.info("a %s can be reached", service)
        elif up != was_up:
            _log.warning("no %s can be reached: %s", service, fault)
        was_up = up
        ended.wait(INTERVAL_SECONDS)


def _fault(stub: Any, deadline: Deadline) -> str | None:
    """Return why the service does not answer a health check, or None if it does."""
    try:
        status = call(stub.Check, HealthCheckRequest(), deadline).status
    except grpc.RpcError as error:
        return error.details() or error.code().name
    return None if status == HealthCheckResponse.SERVING else "it is not serving"
