"""Jobs and credentials, against a real server."""

import json
import traceback

import pytest

from denox.cli.main import main
from denox.client import (
    Client,
    InvalidInputError,
    JobNotFoundError,
    NotAuthenticatedError,
    RequestIdConflictError,
    UnavailableError,
)
from denox.files import read_fleet
from tests.certificates import Authority
from tests.rpc.processes import serve

TOKEN = "a-secret-that-is-long-enough-0123456789"


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    return Authority(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def secured(authority, tmp_path_factory):
    """The arguments of a client for a server that wants a certificate and a token."""
    tokens = tmp_path_factory.mktemp("tokens") / "tokens"
    tokens.write_text(f"planning {TOKEN}\n")
    options = *authority.issue("optimizer").options, "--tls-client-ca", authority.ca
    with serve("all", *options, "--tokens", str(tokens), "--jobs", "1") as server:
        own = authority.issue("planning")
        files = {"tls_ca": authority.ca, "tls_cert": own.cert, "tls_key": own.key}
        yield {"server": server.address, "token": TOKEN, **files}


@pytest.fixture
def jobs(secured):
    with Client(**secured) as client:
        yield client.jobs


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "one-plant")


def test_a_job_gives_the_reference_optimum_until_it_is_deleted(jobs, fleet, cases):
    optimum = json.loads((cases / "one-plant" / "expected.json").read_text())["runs"][0]["value"]
    job = jobs.wait(jobs.submit_solve(fleet).job_id)
    assert job.solve.plan.cost_usd == pytest.approx(optimum, rel=1e-6)
    assert jobs.cancel(job.job_id).state == job.state
    assert jobs.get(job.job_id).solve == job.solve
    assert jobs.submitted(job.job_id).solve.fleet == fleet
    jobs.delete(job.job_id)
    for call in (jobs.get, jobs.wait, jobs.cancel, jobs.delete):
        with pytest.raises(JobNotFoundError):
            call(job.job_id)


def test_a_request_id_gives_the_same_job_and_refuses_another_request(jobs, fleet):
    job = jobs.submit_solve(fleet, request_id="mine")
    assert jobs.submit_solve(fleet, request_id="mine").job_id == job.job_id
    with pytest.raises(RequestIdConflictError):
        jobs.submit_solve(fleet, request_id="mine", gap=0.5)


def test_listing_goes_through_every_page(jobs, fleet, monkeypatch):
    monkeypatch.setattr("denox.client.jobs.PAGE_SIZE", 2)
    ids = [jobs.submit_solve(fleet).job_id for _ in range(5)]
    assert [job.job_id for job in jobs.list()][:5] == ids[::-1]
    assert not list(jobs.list(["failed"]))


def test_a_submission_names_bad_fields_as_the_plain_call_does(jobs, fleet):
    with pytest.raises(InvalidInputError) as refusal:
        jobs.submit_pareto(fleet, points=0, gap=2)
    assert dict(refusal.value.problems).keys() == {"points", "options.gap"}


def test_jobs_need_a_server(embedded):
    with pytest.raises(InvalidInputError, match="kept by a server"):
        _ = embedded.jobs


@pytest.mark.parametrize("token", [None, TOKEN + "x"])
def test_a_missing_or_wrong_token_is_not_authenticated(secured, fleet, token):
    with Client(**secured | {"token": token}) as client:
        for call in (client.evaluate, client.jobs.submit_solve):
            with pytest.raises(NotAuthenticatedError) as refusal:
                call(fleet)
            assert TOKEN not in "".join(traceback.format_exception(refusal.value)) + repr(client)


def test_a_server_that_another_authority_vouches_for_is_refused_at_once(secured, tmp_path):
    stranger = Client(**secured | {"tls_ca": Authority(tmp_path).ca})
    with stranger, pytest.raises(NotAuthenticatedError, match="TLS"):
        stranger.jobs.get("a")


@pytest.mark.parametrize(
    "server",
    ["denox.invalid:1", "localhost:1,denox.invalid:1", "127.0.0.1.invalid:1", "127.0.0.999:1"],
)
def test_a_token_without_tls_is_refused_before_any_channel_opens(server, monkeypatch):
    monkeypatch.setattr("denox.client.connection.open_channel", None)
    with pytest.raises(InvalidInputError, match="without TLS"):
        Client(server, token=TOKEN)


@pytest.mark.parametrize("token", [f"name {TOKEN}", f"{TOKEN}\nmore", f"{TOKEN}é", ""])
def test_a_malformed_token_is_refused_without_being_shown(token):
    with pytest.raises(InvalidInputError, match="token alone") as refusal:
        Client("127.0.0.1:1", token=token)
    assert TOKEN not in repr(refusal.value)


def test_a_bad_tls_file_is_named_before_any_call(authority, tmp_path):
    one, other = authority.issue("one"), authority.issue("other")
    for field, files in [
        ("tls_ca", {"tls_ca": tmp_path / "absent"}),
        ("tls_ca", {"tls_ca": one.key}),
        ("tls_key", {"tls_cert": one.cert}),
        ("tls_key", {"tls_cert": one.cert, "tls_key": other.key}),
    ]:
        with pytest.raises(InvalidInputError, match=f"^{field}: "):
            Client("127.0.0.1:1", **files)


def test_a_client_with_no_certificate_is_turned_away(secured):
    bare = Client(**secured | {"tls_cert": None, "tls_key": None}, retry_seconds=0)
    # Under TLS 1.3 the server's alert races with its closing of the connection.
    with bare, pytest.raises((NotAuthenticatedError, UnavailableError)):
        bare.jobs.get("a")


def test_the_command_line_passes_its_credentials_on(secured, tmp_path, monkeypatch):
    words = ["jobs", "list", "--server", secured["server"]]
    words += [f"--tls-{name}={secured[f'tls_{name}']}" for name in ("ca", "cert", "key")]
    monkeypatch.setenv("DENOX_TOKEN", TOKEN)
    assert main(words) == 0
    monkeypatch.setenv("DENOX_TOKEN", "stale")
    assert main(words) == 1
    (tmp_path / "token").write_text(TOKEN + "\n")
    assert main([*words, f"--token-file={tmp_path / 'token'}"]) == 0
