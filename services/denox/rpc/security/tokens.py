"""Bearer tokens, from a file of `name token` lines that may change while the server runs."""

import codecs
import hashlib
import hmac
import logging
import re
import threading
from pathlib import Path

from denox.rpc.security.secret_files import SecurityError, read_secret_file

_NAME = re.compile(rb"[\w.@-]{1,128}")
_TOKEN = re.compile(rb"[!-~]{1,4096}")
_SHORTEST_SAFE_TOKEN = 16

_log = logging.getLogger(__name__)


class Tokens:
    def __init__(self, path: Path) -> None:
        self._path, self._lock, self._fault = path, threading.Lock(), ""
        self._content = read_secret_file(path, "--tokens")
        self._names = self._parse()
        if not self._names:
            raise SecurityError(f'{path} has no tokens: each line must be "NAME TOKEN"')

    def name_of(self, token: str) -> str | None:
        """Return the token's name. The comparison takes constant time, against timing attacks."""
        self._refresh()
        digest, found = hashlib.sha256(token.encode(errors="replace")).digest(), None
        for known, name in self._names.items():
            if hmac.compare_digest(known, digest):
                found = name
        return found

    def _refresh(self) -> None:
        # Compare the content, because two quick writes can leave the same modification time and
        # size.
        with self._lock:
            try:
                content = read_secret_file(self._path, "--tokens")
                if content != self._content:
                    self._content = content
                    self._names = self._parse()
                    _log.info("read %d tokens from %s", len(self._names), self._path)
                self._fault = ""
            except SecurityError as error:
                if str(error) != self._fault:
                    _log.error("%s; the tokens read before stay in force", error)
                self._fault = str(error)

    def _parse(self) -> dict[bytes, str]:
        """Return each token's name, keyed by the token's digest."""
        names: dict[bytes, str] = {}
        for number, line in enumerate(self._content.removeprefix(codecs.BOM_UTF8).splitlines(), 1):
            words, place = line.split(), f"{self._path}, line {number}"
            if not words or words[0].startswith(b"#"):
                continue
            if len(words) != 2:
                raise SecurityError(f'{place}: expected two words, "NAME TOKEN"')
            if not _NAME.fullmatch(words[0]):
                raise SecurityError(f"{place}: a name is up to 128 letters, digits and . _ @ -")
            if not _TOKEN.fullmatch(words[1]):
                raise SecurityError(f"{place}: a token is up to 4,096 printable ASCII characters")
            if (digest := hashlib.sha256(words[1]).digest()) in names:
                raise SecurityError(f"{place}: an earlier line has the same token")
            if len(words[1]) < _SHORTEST_SAFE_TOKEN:
                _log.warning("%s: the token is short enough to guess", place)
            names[digest] = words[0].decode()
        return names


def read_token(path: Path, option: str) -> str:
    """Read a file that holds one token and nothing else."""
    token = read_secret_file(path, option).removeprefix(codecs.BOM_UTF8).strip()
    if not _TOKEN.fullmatch(token):
        raise SecurityError(f"{option} {path} must hold one token and nothing else")
    return token.decode()
