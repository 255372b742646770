"""The optimizer's channels to the replicas of another service."""

import json
import socket
from collections.abc import Sequence

import grpc

from denox.serving.addresses import Address, AddressError

MAX_MESSAGE_BYTES = 256 * 2**20
MESSAGE_LIMITS = (
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
)

_SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "healthCheckConfig": {"serviceName": ""},  # A draining replica leaves the rotation.
    "methodConfig": [
        {
            "name": [{}],
            "retryPolicy": {
                "maxAttempts": 5,
                "initialBackoff": "0.2s",
                "maxBackoff": "2s",
                "backoffMultiplier": 2,
                "retryableStatusCodes": ["UNAVAILABLE"],
            },
        }
    ],
}
_OPTIONS = (
    *MESSAGE_LIMITS,
    ("grpc.service_config", json.dumps(_SERVICE_CONFIG)),
    # By default gRPC does not repeat a request of over 256 KiB.
    ("grpc.per_rpc_retry_buffer_size", MAX_MESSAGE_BYTES + 2**20),
    # A proxy named in the environment is for the way out, and would hide the replicas.
    ("grpc.enable_http_proxy", 0),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # A long search sends nothing, so only pings can tell it from a lost machine.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
)


def open_channel(replicas: Sequence[Address]) -> grpc.Channel:
    """A channel that takes the replicas in turn, and tries again when one is unavailable."""
    return grpc.insecure_channel(_target(replicas), _OPTIONS)


def _target(replicas: Sequence[Address]) -> str:
    if len(replicas) == 1:
        return f"dns:///{replicas[0]}"
    # gRPC takes a list only as numbers, all of one family.
    numeric = list(dict.fromkeys(found for replica in replicas for found in _resolve(replica)))
    if not any(":" in host for host, _ in numeric):
        return "ipv4:" + ",".join(map(str, numeric))
    mapped = (Address(host if ":" in host else f"::ffff:{host}", port) for host, port in numeric)
    return "ipv6:" + ",".join(map(str, mapped))


def _resolve(replica: Address) -> list[Address]:
    """A name's IPv4 addresses, or its IPv6 ones if it has no others."""
    try:
        found = socket.getaddrinfo(*replica, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise AddressError(f"cannot find {replica}: {error}") from error
    hosts = [str(entry[4][0]) for entry in found]
    ipv4 = [host for host in hosts if ":" not in host]
    return [Address(host, replica.port) for host in ipv4 or hosts]
