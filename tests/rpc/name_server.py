"""A DNS server on loopback that gives every name the same IPv4 addresses (RFC 1035)."""

import socket
import socketserver
import struct
import threading
from contextlib import contextmanager

_HEADER_BYTES = 12
_TYPE_A, _CLASS_IN = 1, 1
_ANSWER, _NO_SUCH_NAME = 0x8580, 3
_NAME_IN_QUESTION = 0xC000 + _HEADER_BYTES


class _Answering(socketserver.BaseRequestHandler):
    def handle(self):
        query, connection = self.request
        name_end = query.index(0, _HEADER_BYTES) + 1
        (kind,) = struct.unpack_from("!H", query, name_end)
        hosts = list(self.server.hosts)
        record = struct.pack("!HHHIH", _NAME_IN_QUESTION, _TYPE_A, _CLASS_IN, 0, 4)
        records = [record + socket.inet_aton(host) for host in hosts if kind == _TYPE_A]
        flags = _ANSWER if hosts else _ANSWER | _NO_SUCH_NAME
        header = query[:2] + struct.pack("!5H", flags, 1, len(records), 0, 0)
        question = query[_HEADER_BYTES : name_end + 4]
        connection.sendto(header + question + b"".join(records), self.client_address)


@contextmanager
def name_server(*hosts):
    """Its `.hosts` may be changed. `.url` goes before /NAME:PORT."""
    with socketserver.UDPServer(("127.0.0.1", 0), _Answering) as server:
        server.hosts, server.url = list(hosts), f"dns://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
