"""Binds a server's port, and explains why when that fails."""

import errno
import ipaddress
import socket

import grpc

from denox.rpc.addresses import Address, AddressError


def bind(
    server: grpc.Server, listen: Address, credentials: grpc.ServerCredentials | None = None
) -> Address:
    """Return the address that was bound, with the real port in place of port 0."""
    try:
        _probe(listen)
        if credentials is None:
            return listen._replace(port=server.add_insecure_port(str(listen)))
        return listen._replace(port=server.add_secure_port(str(listen), credentials))
    except (OSError, RuntimeError, UnicodeError) as error:
        raise _cannot_listen(listen, error) from error


def is_loopback(listen: Address) -> bool:
    """Whether every address that the host resolves to is a loopback address."""
    try:
        found = socket.getaddrinfo(*listen, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(listen, error) from error
    hosts = [ipaddress.ip_address(entry[4][0]) for entry in found]
    return all((getattr(host, "ipv4_mapped", None) or host).is_loopback for host in hosts)


def _cannot_listen(listen: Address, error: Exception) -> AddressError:
    return AddressError(f"cannot listen on {listen}: {reason_of(error)}")


def _probe(listen: Address) -> None:
    """Try to bind with a plain socket first.

    gRPC does not say why it cannot bind, and silently accepts only some of a name's addresses.
    """
    found = socket.getaddrinfo(*listen, type=socket.SOCK_STREAM)
    failures = []
    for family, _, _, _, address in found:
        try:
            socket.create_server(address, family=family).close()
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise
            failures.append(error)
    if len(failures) == len(found):
        raise failures[0]


def reason_of(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
        return "the port is in use"
    return str(getattr(error, "strerror", None) or error).partition(" (while")[0]
