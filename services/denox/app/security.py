"""Reads the keys, certificates and tokens that the options of denox serve name."""

import logging
from argparse import Namespace

from denox.rpc.security.secret_files import SecurityError
from denox.rpc.security.settings import ChannelSecurity, ServerSecurity
from denox.rpc.security.tls import Identity, read_certificates, read_identity
from denox.rpc.security.tokens import Tokens, read_token

_log = logging.getLogger(__name__)


def server_security(args: Namespace) -> ServerSecurity:
    if bool(args.tls_cert) != bool(args.tls_key):
        raise SecurityError("--tls-cert and --tls-key go together")
    if args.tls_client_ca and not args.tls_cert:
        raise SecurityError("--tls-client-ca needs --tls-cert and --tls-key")
    security = ServerSecurity(
        read_identity(args.tls_cert, args.tls_key) if args.tls_cert else None,
        read_certificates(args.tls_client_ca, "--tls-client-ca") if args.tls_client_ca else None,
        Tokens(args.tokens) if args.tokens else None,
    )
    try:
        security.check_exposure(args.listen)
    except SecurityError:
        if not args.insecure:
            raise
        _log.warning("--insecure: %s is open to other machines, unprotected", args.listen)
    return security


def channel_security(args: Namespace, identity: Identity | None) -> ChannelSecurity | None:
    token_file, flag = args.replica_token_file, "--replica-token-file"
    if not args.tls_ca:
        if token_file:
            raise SecurityError(f"{flag} needs --tls-ca: the token is sent only over TLS")
        return None
    token = read_token(token_file, flag) if token_file else None
    return ChannelSecurity(read_certificates(args.tls_ca, "--tls-ca"), identity, token)
