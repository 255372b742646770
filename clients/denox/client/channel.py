"""Opens the channel to an optimizer, over the network or within this process."""

import re

import grpc

_MAX_MESSAGE_BYTES = 256 * 2**20
# Only valid IP addresses match, because 127.0.0.999 would be resolved as a host name.
_LOOPBACK = r"(localhost|127(\.(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)){3}|\[::1\]):\d+"
_OPTIONS = (
    ("grpc.max_send_message_length", _MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", _MAX_MESSAGE_BYTES),
    # A solve is silent for long: pings keep its connection open, and notice a lost server.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Despite its name, this is how long one attempt to connect may take.
    ("grpc.min_reconnect_backoff_ms", 5_000),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2_000),
)


def is_loopback(server: str) -> bool:
    return bool(re.fullmatch(_LOOPBACK, server, re.ASCII))


def open_channel(server: str | None, tls: grpc.ChannelCredentials | None) -> grpc.Channel:
    if server is None:
        from denox.app import EmbeddedChannel  # This loads numpy and the services.

        return EmbeddedChannel()
    # A company's proxy, named in the environment, cannot reach this machine's loopback.
    options = [*_OPTIONS, ("grpc.enable_http_proxy", 0 if is_loopback(server) else 1)]
    if tls is None:
        return grpc.insecure_channel(server, options)
    return grpc.secure_channel(server, tls, options)
