"""The optimizer's channels to the replicas of another service."""

import json
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import grpc

from denox.rpc.addresses import Lookup, Replica
from denox.rpc.client.replicas import Replicas

if TYPE_CHECKING:
    from denox.rpc.security.settings import ChannelSecurity

MAX_MESSAGE_BYTES = 256 * 2**20
MESSAGE_LIMITS = (
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
)

# A long search sends nothing, so only pings can distinguish it from a lost machine. gRPC's own
# threads answer them, however busy Python is.
PING_INTERVAL_MS, PING_TIMEOUT_MS = 5000, 10_000
CONNECT_TIMEOUT_MS = 5000

_BALANCING = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "healthCheckConfig": {"serviceName": ""},  # A draining replica leaves the rotation.
}
_RETRY_POLICY = {
    "maxAttempts": 5,
    "initialBackoff": "0.1s",
    "maxBackoff": "0.5s",
    "backoffMultiplier": 2,
    "retryableStatusCodes": ["UNAVAILABLE"],
}


def open_channel(
    replicas: Sequence[Replica], security: "ChannelSecurity | None" = None
) -> grpc.Channel:
    """Open a channel that calls the replicas in turn, and retries when one is unavailable."""
    distinct = dict.fromkeys(replicas)
    options = _options(alone=len(distinct) == 1)
    return Replicas([partial(_open, replica, options, security) for replica in distinct])


def _open(
    replica: Replica, options: Sequence[tuple[str, Any]], security: "ChannelSecurity | None"
) -> grpc.Channel:
    target = str(replica) if isinstance(replica, Lookup) else f"dns:///{replica}"
    if security is None:
        return grpc.insecure_channel(target, options)
    return grpc.secure_channel(target, security.credentials(), options)


def _options(alone: bool) -> list[tuple[str, Any]]:
    # gRPC retries only a lone entry. With several, it is better to try the next one at once.
    retries = {"methodConfig": [{"name": [{}], "retryPolicy": _RETRY_POLICY}]} if alone else {}
    return [
        *MESSAGE_LIMITS,
        ("grpc.service_config", json.dumps({**_BALANCING, **retries})),
        # By default gRPC does not repeat a request of over 256 KiB.
        ("grpc.per_rpc_retry_buffer_size", MAX_MESSAGE_BYTES + 2**20),
        # A proxy in the environment is meant for outbound traffic, and would hide the replicas.
        ("grpc.enable_http_proxy", 0),
        ("grpc.initial_reconnect_backoff_ms", 200),
        ("grpc.max_reconnect_backoff_ms", 2000),
        # Despite its name, this is the time that one attempt to connect may take.
        ("grpc.min_reconnect_backoff_ms", CONNECT_TIMEOUT_MS),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        ("grpc.keepalive_time_ms", PING_INTERVAL_MS),
        ("grpc.keepalive_timeout_ms", PING_TIMEOUT_MS),
        ("grpc.http2.ping_timeout_ms", PING_TIMEOUT_MS),
        ("grpc.http2.max_pings_without_data", 0),
    ]
