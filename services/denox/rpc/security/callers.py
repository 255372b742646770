"""Identifies a caller by the name of its token, or the subject of its client certificate."""

import hashlib
from collections.abc import Callable
from typing import Any

import grpc

from denox.rpc.errors import unauthenticated
from denox.rpc.security.tokens import Tokens


class CallContext:
    """gRPC's context, with the caller's name added. It is inactive once `cancelling()` is true."""

    def __init__(self, context: Any, caller: str, cancelling: Callable[[], bool]) -> None:
        self._context, self.caller, self._cancelling = context, caller, cancelling

    def is_active(self) -> bool:
        return bool(self._context.is_active()) and not self._cancelling()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


def caller_of(context: object) -> str:
    """Return the caller's name, which is empty if the server asks for no token or certificate."""
    return context.caller if isinstance(context, CallContext) else ""


def identify(context: grpc.ServicerContext, tokens: Tokens | None) -> str:
    """Return the caller's name. If there are `tokens`, refuse a call that has none of them."""
    if tokens is None:
        return _certificate_holder(context)
    given = [str(value) for key, value in context.invocation_metadata() if key == "authorization"]
    scheme, _, token = given[0].partition(" ") if len(given) == 1 else ("", "", "")
    if scheme.lower() != "bearer":
        raise unauthenticated('This server needs a token, sent as "authorization: Bearer TOKEN".')
    if (name := tokens.name_of(token.strip())) is None:
        raise unauthenticated("This server does not know the token.")
    return name


def _certificate_holder(context: grpc.ServicerContext) -> str:
    """Return a name for the holder of the client certificate.

    It always contains "=", so it cannot collide with a token's name. A certificate's subject may be
    empty, as with SPIFFE, and then its other names or its hash are used.
    """
    facts: Any = context.auth_context()

    def fact(name: str) -> bytes:
        return b",".join(sorted(facts.get(name, ())))

    if subject := fact("x509_subject"):
        return subject.decode(errors="backslashreplace")
    if names := fact("x509_subject_alternative_name"):
        return "SAN=" + names.decode(errors="backslashreplace")
    certificate = fact("x509_pem_cert")
    return "SHA256=" + hashlib.sha256(certificate).hexdigest() if certificate else ""
