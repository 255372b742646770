"""Reads the keys, certificates and tokens that a server's options name."""

import logging
from dataclasses import dataclass
from pathlib import Path

from denox.rpc.addresses import Address
from denox.rpc.security.secret_files import SecurityError
from denox.rpc.security.settings import ChannelSecurity, ServerSecurity
from denox.rpc.security.tls import read_certificates, read_identity
from denox.rpc.security.tokens import Tokens, read_token

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SecurityOptions:
    tls_cert: Path | None
    tls_key: Path | None
    tls_client_ca: Path | None
    tokens: Path | None
    tls_ca: Path | None
    replica_token_file: Path | None
    insecure: bool

    def for_server(self, listen: Address) -> ServerSecurity:
        cert, key, client_ca = self.tls_cert, self.tls_key, self.tls_client_ca
        if bool(cert) != bool(key):
            raise SecurityError("--tls-cert and --tls-key go together")
        if client_ca and not cert:
            raise SecurityError("--tls-client-ca needs --tls-cert and --tls-key")
        security = ServerSecurity(
            read_identity(cert, key) if cert and key else None,
            read_certificates(client_ca, "--tls-client-ca") if client_ca else None,
            Tokens(self.tokens) if self.tokens else None,
        )
        try:
            security.check_exposure(listen)
        except SecurityError:
            if not self.insecure:
                raise
            _log.warning("--insecure: %s is open to other machines, unprotected", listen)
        return security

    def for_replicas(self, server: ServerSecurity) -> ChannelSecurity | None:
        """The optimizer presents its own server's certificate to the replicas that it calls."""
        token_file, flag = self.replica_token_file, "--replica-token-file"
        if not self.tls_ca:
            if token_file:
                raise SecurityError(f"{flag} needs --tls-ca: the token is sent only over TLS")
            return None
        token = read_token(token_file, flag) if token_file else None
        return ChannelSecurity(read_certificates(self.tls_ca, "--tls-ca"), server.identity, token)
