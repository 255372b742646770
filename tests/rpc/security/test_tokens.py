"""Token files, and key files, as a server reads them."""

from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization

from denox.rpc.addresses import Address
from denox.rpc.security.secret_files import SecurityError
from denox.rpc.security.settings import ServerSecurity
from denox.rpc.security.tls import Identity, read_identity
from denox.rpc.security.tokens import Tokens
from tests.certificates import Authority


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "tokens"
    path.write_text("\ufeff# comment\r\n\r\nplanning s3cret-one\r\nplanning\ts3cret-two\r\n")
    return path


def test_a_token_gives_its_name_and_a_part_of_one_does_not(file):
    names = map(Tokens(file).name_of, ["s3cret-one", "s3cret-two", "s3cret", "planning", "", "é"])
    assert list(names) == ["planning", "planning", None, None, None, None]


def test_a_changed_file_applies_at_once_and_a_broken_one_does_not(file, caplog):
    tokens = Tokens(file)
    file.write_text("trading s3cret-new\n")
    assert (tokens.name_of("s3cret-one"), tokens.name_of("s3cret-new")) == (None, "trading")
    file.write_text("s3cret-nameless\n")
    assert tokens.name_of("s3cret-new") == "trading"
    file.unlink()
    assert tokens.name_of("s3cret-new") == tokens.name_of("s3cret-new") == "trading"
    file.write_text("")
    assert tokens.name_of("s3cret-new") is None
    assert [record.levelname for record in caplog.records].count("ERROR") == 2
    assert "s3cret" not in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a s3cret\ns3cret2\n", "line 2: expected two words"),
        ("a s3cret more\n", "line 1: expected two words"),
        ("\nCN=a s3cret\n", "line 2: a name is"),
        ("a s3creté\n", "line 1: a token is"),
        ("a s3cret\nb s3cret\n", "line 2: an earlier line has the same token"),
        ("# s3cret\n", "has no tokens"),
    ],
)
def test_a_bad_token_file_is_refused_by_its_line_and_not_quoted(file, content, cause):
    file.write_text(content)
    with pytest.raises(SecurityError, match=cause) as refused:
        Tokens(file)
    assert "s3cret" not in str(refused.value)


def test_bad_key_files_are_refused_with_the_cause(tmp_path):
    authority, locked = Authority(tmp_path), tmp_path / "locked"
    (cert, key), (_, other_key) = (map(Path, authority.issue(name)) for name in "ab")
    locked.write_bytes(
        serialization.load_pem_private_key(key.read_bytes(), None).private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.BestAvailableEncryption(b"passphrase"),
        )
    )
    causes = {
        (cert, other_key): "is not the key of --tls-cert",
        (cert, cert): "is not a private key",
        (key, cert): "is not a certificate",
        (cert, locked): "is encrypted",
        (cert, Path(key.read_text())): "--tls-key",
    }
    for files, cause in causes.items():
        with pytest.raises(SecurityError, match=cause) as refused:
            read_identity(*files)
        assert "BEGIN" not in str(refused.value)


def test_only_tls_with_known_callers_may_listen_beyond_loopback(file):
    identity, tokens, everywhere = Identity(b"", b""), Tokens(file), Address("0.0.0.0", 0)
    ServerSecurity(identity, tokens=tokens).check_exposure(everywhere)
    ServerSecurity(identity, client_ca=b"pem").check_exposure(everywhere)
    for host in ("127.0.0.2", "localhost", "::1", "::ffff:127.0.0.1"):
        ServerSecurity().check_exposure(Address(host, 0))
    with pytest.raises(SecurityError, match="needs a way to know its callers"):
        ServerSecurity(identity).check_exposure(everywhere)
    with pytest.raises(SecurityError, match=r"needs TLS \(--tls-cert and --tls-key\)\."):
        ServerSecurity(tokens=tokens).check_exposure(Address("::", 0))
