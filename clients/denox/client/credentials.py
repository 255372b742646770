"""The client's TLS credentials and bearer token."""

import os
from pathlib import Path

import grpc

from denox.client.errors import invalid_argument

File = str | os.PathLike[str]

_MOST_TOKEN_CHARACTERS = 4096


def tls_credentials(
    ca: File | None, cert: File | None, key: File | None
) -> grpc.ChannelCredentials:
    """Check the files first, because gRPC would report a bad one as a server that is down."""
    import ssl

    if (cert is None) != (key is None):
        lacking = "tls_key" if cert else "tls_cert"
        raise invalid_argument(lacking, "A certificate and its key are needed together.")
    files = {"tls_ca": ca, "tls_cert": cert, "tls_key": key}
    pem = {field: _read(field, path) for field, path in files.items() if path is not None}
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    for field in sorted(pem.keys() - {"tls_key"}):
        try:
            trial.load_verify_locations(files[field])
        except ssl.SSLError:
            raise invalid_argument(field, "The file holds no certificate in PEM form.") from None
    if cert is not None:
        try:
            # Without a password, OpenSSL would prompt for one.
            trial.load_cert_chain(cert, key, password="")
        except ssl.SSLError:
            why = "It is not the certificate's key, as unencrypted PEM."
            raise invalid_argument("tls_key", why) from None
    return grpc.ssl_channel_credentials(pem.get("tls_ca"), pem.get("tls_key"), pem.get("tls_cert"))


def bearer(token: str) -> tuple[str, str]:
    """Return a token's metadata. It is checked here, since gRPC's error would quote a bad token."""
    token = token.strip()
    if not 0 < len(token) <= _MOST_TOKEN_CHARACTERS or not all("!" <= c <= "~" for c in token):
        limit = f"1 to {_MOST_TOKEN_CHARACTERS:,} ASCII characters"
        raise invalid_argument("token", f"It must be the token alone: {limit}, with no spaces.")
    return "authorization", f"Bearer {token}"


def _read(field: str, path: File) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:  # The path is left out: it may be a key, pasted in by mistake.
        raise invalid_argument(field, f"The file cannot be read: {error.strerror}.") from None
