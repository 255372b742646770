"""The way to an optimizer: over the network, or within this process."""

import re

import grpc

_MAX_MESSAGE_BYTES = 256 * 2**20
_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\]):\d+")
_OPTIONS = (
    ("grpc.max_send_message_length", _MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", _MAX_MESSAGE_BYTES),
    # A solve is silent for long: pings keep its connection open, and notice a lost server.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Despite its name, this is how long one attempt to connect may take.
    ("grpc.min_reconnect_backoff_ms", 5_000),
    ("grpc.max_reconnect_backoff_ms", 5_000),
)


def open_channel(server: str | None) -> grpc.Channel:
    if server is None:
        from denox.embedded import EmbeddedChannel  # loads numpy and the services

        return EmbeddedChannel()
    # A company's proxy, named in the environment, cannot reach this machine's loopback.
    proxy = ("grpc.enable_http_proxy", 0 if _LOOPBACK.fullmatch(server) else 1)
    return grpc.insecure_channel(server, options=[*_OPTIONS, proxy])
