"""Reads and checks certificates and keys. Given a bad one, gRPC only says that it cannot bind."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from denox.rpc.security.secret_files import SecurityError, read_secret_file


@dataclass(frozen=True)
class Identity:
    """A certificate chain and its key, in PEM."""

    chain: bytes
    key: bytes = field(repr=False)


def read_identity(cert: Path, key: Path) -> Identity:
    import ssl

    def refuse_passphrase() -> NoReturn:
        raise SecurityError(f"--tls-key {key} is encrypted; give a key with no passphrase")

    identity = Identity(read_certificates(cert, "--tls-cert"), read_secret_file(key, "--tls-key"))
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert, key, refuse_passphrase)
    except ssl.SSLError as error:
        reason = error.reason or ""
        if "MISMATCH" in reason or reason == "NO_CERTIFICATE_ASSIGNED":
            raise SecurityError(f"--tls-key {key} is not the key of --tls-cert {cert}") from None
        if reason.endswith(("TOO_SMALL", "TOO_WEAK")):
            raise SecurityError(f"--tls-cert {cert} has too weak a key or signature") from None
        raise SecurityError(f"--tls-key {key} is not a private key in PEM form") from None
    return identity


def read_certificates(path: Path, option: str) -> bytes:
    import ssl

    content = read_secret_file(path, option)
    try:
        text = content.decode("ascii", errors="ignore")
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=text)
    except (ssl.SSLError, ValueError):
        raise SecurityError(f"{option} {path} is not a certificate in PEM form") from None
    return content
