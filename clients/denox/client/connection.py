"""A client's channels to its optimizers, and which of them is in use."""

import os

import grpc

from denox.client.channel import is_loopback, open_channel
from denox.client.credentials import bearer
from denox.client.errors import invalid_argument


class Connection:
    """Each optimizer has its own channel, so that its certificate is checked against its name."""

    def __init__(
        self,
        server: str | None,
        tls: grpc.ChannelCredentials | None,
        token: str | None,
        retry_seconds: float,
    ) -> None:
        servers = [] if server is None else [part.strip() for part in server.split(",")]
        if not all(servers):
            raise invalid_argument("server", "An address is blank. Give HOST:PORT, or None.")
        if not servers and (tls or token is not None):
            raise invalid_argument("server", "TLS and tokens are for a server, but none is given.")
        if not retry_seconds >= 0:
            raise invalid_argument("retry_seconds", f"It must be 0 or more, not {retry_seconds}.")
        self.metadata = () if token is None else (bearer(token),)
        if self.metadata and not tls and not all(map(is_loopback, servers)):
            raise invalid_argument("token", "It is not sent beyond this machine without TLS.")
        self.embedded = not servers
        self.retry_seconds = 0.0 if self.embedded else retry_seconds
        self.servers: list[str | None] = [*servers] or [None]
        self.channels = [open_channel(address, tls) for address in self.servers]
        # Clients with the same list start at different places, and so share the load.
        self.in_use = os.urandom(1)[0] % len(self.servers)
        self.closed = False

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            for channel in self.channels:
                channel.close()
