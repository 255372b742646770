"""Parses HOST:PORT. The command line's parser imports this module, so it must stay light."""

import ipaddress
import re
from typing import NamedTuple

LOOPBACK = "127.0.0.1"

_FORM = re.compile(r"(?:(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]*)):)?([0-9]{1,5})", re.ASCII)


class AddressError(Exception):
    """An address cannot be used. The message says why."""


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str) -> Address:
    """Read HOST:PORT or [IPV6]:PORT. Without a host it means loopback."""
    match = _FORM.fullmatch(text.strip())
    if not match or int(match[3]) > 65535:
        raise AddressError(f"{text!r} is not HOST:PORT with a port up to 65535")
    return Address(match[1] or match[2] or LOOPBACK, int(match[3]))


class Lookup(NamedTuple):
    """An address whose name is resolved by a particular DNS server."""

    name_server: Address
    address: Address

    def __str__(self) -> str:
        return f"dns://{self.name_server}/{self.address}"


Replica = Address | Lookup


def parse_replica(text: str) -> Replica:
    """Read HOST:PORT, dns:///HOST:PORT or dns://SERVER:PORT/HOST:PORT."""
    match = re.fullmatch(r"dns://([^/]*)/(.*)", text.strip())
    name_server, address = match.groups() if match else ("", text)
    replica = parse_address(address)
    if replica.port == 0:
        raise AddressError("no server listens on port 0")
    if not name_server:
        return replica
    server = parse_address(name_server if _FORM.fullmatch(name_server) else f"{name_server}:53")
    try:
        ipaddress.ip_address(server.host)
    except ValueError:
        raise AddressError(f"the DNS server {server.host!r} must be an IP address") from None
    return Lookup(server, replica)
