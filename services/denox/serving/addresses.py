"""HOST:PORT, as people type it. Imports nothing heavy: the command line parses with it."""

import re
from typing import NamedTuple

LOOPBACK = "127.0.0.1"

_FORM = re.compile(r"(?:(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]*)):)?([0-9]{1,5})", re.ASCII)


class AddressError(Exception):
    """An address that cannot be used, with the reason in words."""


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
