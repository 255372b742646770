"""The credentials that a server requires of callers, and those that the optimizer presents."""

from dataclasses import dataclass, field

import grpc

from denox.rpc.addresses import Address
from denox.rpc.ports import is_loopback
from denox.rpc.security.secret_files import SecurityError
from denox.rpc.security.tls import Identity
from denox.rpc.security.tokens import Tokens


@dataclass(frozen=True)
class ServerSecurity:
    identity: Identity | None = None
    client_ca: bytes | None = None
    tokens: Tokens | None = None

    def credentials(self) -> grpc.ServerCredentials | None:
        if self.identity is None:
            return None
        pairs = [(self.identity.key, self.identity.chain)]
        return grpc.ssl_server_credentials(pairs, self.client_ca, self.client_ca is not None)

    def check_exposure(self, listen: Address) -> None:
        """Refuse to listen beyond loopback unless calls are encrypted and callers authenticated."""
        lacking = []
        if not self.identity:
            lacking.append("TLS (--tls-cert and --tls-key)")
        if not (self.tokens or self.client_ca):
            lacking.append("a way to know its callers (--tokens or --tls-client-ca)")
        if lacking and not is_loopback(listen):
            raise SecurityError(
                f"{listen} is open to other machines, so the server needs {' and '.join(lacking)}."
                " On a network that you trust, --insecure lifts this rule."
            )


@dataclass(frozen=True)
class ChannelSecurity:
    """The optimizer's credentials as a client. They can be pickled for worker processes."""

    ca: bytes
    identity: Identity | None = None
    token: str | None = field(default=None, repr=False)

    def credentials(self) -> grpc.ChannelCredentials:
        own = (self.identity.key, self.identity.chain) if self.identity else (None, None)
        tls = grpc.ssl_channel_credentials(self.ca, *own)
        if self.token is None:
            return tls
        return grpc.composite_channel_credentials(
            tls, grpc.access_token_call_credentials(self.token)
        )
