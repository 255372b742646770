"""A certificate authority for tests, with its files in a folder."""

from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

import grpc
import trustme


class Issued(NamedTuple):
    cert: str
    key: str

    @property
    def options(self):
        """For a server or a client."""
        return ["--tls-cert", self.cert, "--tls-key", self.key]


class Authority:
    """`.ca` is the path of its own certificate."""

    def __init__(self, folder):
        self._folder = Path(mkdtemp(dir=folder))
        self._authority = trustme.CA()
        self.ca = str(self._folder / "ca.pem")
        self._authority.cert_pem.write_to_path(self.ca)

    def issue(self, common_name, hosts=("127.0.0.1", "localhost")):
        """A certificate that is good for a server at these hosts, and for a client."""
        leaf = self._authority.issue_cert(*hosts, common_name=common_name)
        folder = Path(mkdtemp(dir=self._folder))
        issued = Issued(str(folder / "cert.pem"), str(folder / "key.pem"))
        leaf.cert_chain_pems[0].write_to_path(issued.cert)
        leaf.private_key_pem.write_to_path(issued.key)
        return issued

    def channel(self, address, issued=None):
        """Trusts this authority, and presents `issued` if there is one."""
        files = [self.ca, issued.key, issued.cert] if issued else [self.ca]
        credentials = grpc.ssl_channel_credentials(*(Path(file).read_bytes() for file in files))
        return grpc.secure_channel(str(address), credentials)
