"""Three real servers with mutual TLS. The optimizer and the generator also ask for tokens."""

import json
import socket
from pathlib import Path
from types import SimpleNamespace
from urllib.request import urlopen

import grpc
import pytest
from grpc import StatusCode
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest
from grpc_reflection.v1alpha.reflection_pb2_grpc import ServerReflectionStub

from denox.files import read_fleet
from denox.v1 import jobs_pb2
from denox.v1.jobs_pb2 import GetJobRequest, ListJobsRequest, SubmitJobRequest, WatchJobRequest
from denox.v1.jobs_pb2_grpc import JobServiceStub
from denox.v1.solve_pb2 import STATUS_OPTIMAL
from tests.certificates import Authority
from tests.jobs.optimizers import refused
from tests.rpc.processes import denox, eventually, serve
from tests.rpc.toy import code_of, health_of

SECRET = "s3cret"
PLANNING, TRADING, SERVICES = (f"{SECRET}-{number}-0123456789" for number in range(3))
SOLVE = "/denox.v1.OptimizerService/Solve"


def bearing(token):
    return {"metadata": [("authorization", f"Bearer {token}")], "timeout": 60}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    authority = Authority(folder)
    (folder / "callers").write_text(f"planning {PLANNING}\ntrading {TRADING}\n")
    (folder / "services").write_text(f"optimizer {SERVICES}\n")
    (folder / "own").write_text(f"{SERVICES}\n")
    issued = {name: authority.issue(name) for name in ("simulator", "generator", "optimizer")}

    def secured(service, *options):
        mutual = [*issued[service].options, "--tls-client-ca", authority.ca]
        return serve(service, *mutual, "--log-level", "debug", *options)

    with (
        secured("simulator") as simulator,
        secured("generator", "--tokens", folder / "services") as generator,
        secured(
            "optimizer",
            *("--simulator", simulator.address, "--generator", generator.address),
            *("--tls-ca", authority.ca, "--replica-token-file", folder / "own", "--jobs", "1"),
            *("--tokens", folder / "callers", "--health", "0", "--metrics", "0"),
        ) as optimizer,
        authority.channel(optimizer.address, authority.issue("client")) as channel,
    ):
        eventually(lambda: health_of(channel) == "SERVING")
        yield SimpleNamespace(
            authority=authority,
            channel=channel,
            optimizer=optimizer,
            simulator=simulator,
            generator=generator,
            keys=[Path(each.key).read_text() for each in issued.values()],
        )


@pytest.fixture(scope="module")
def solve(cases):
    return SubmitJobRequest(request_id="r", solve={"fleet": read_fleet(cases / "one-plant")})


@pytest.fixture(scope="module")
def job(site, solve):
    jobs = JobServiceStub(site.channel)
    job_id = jobs.SubmitJob(solve, **bearing(PLANNING)).job.job_id
    *_, last = jobs.WatchJob(WatchJobRequest(job_id=job_id), **bearing(PLANNING))
    return last.job


def test_a_job_is_solved_through_three_servers_over_mutual_tls(job):
    assert job.solve.status == STATUS_OPTIMAL


def test_each_service_logs_the_jobs_calls_and_their_caller(site, job):
    def calls(server):
        return [r for r in server.records if r.get("job_id") == job.job_id and "rpc" in r]

    eventually(lambda: len(calls(site.optimizer)) >= 2)
    submit, *_ = calls(site.optimizer)
    assert (submit["rpc"], submit["code"]) == ("/denox.v1.JobService/SubmitJob", "OK")
    assert (submit["service"], submit["caller"]) == ("optimizer", "planning")
    assert submit["seconds"] > 0
    assert "CN=optimizer" in calls(site.simulator)[0]["caller"]
    assert calls(site.generator)[0]["caller"] == "optimizer"


def test_another_callers_job_is_like_one_that_never_was(site, job, solve):
    jobs, trading = JobServiceStub(site.channel), bearing(TRADING)
    assert not jobs.ListJobs(ListJobsRequest(), **trading).jobs
    for name in ("GetJob", "WatchJob", "CancelJob", "DeleteJob"):
        with refused("NOT_FOUND"):
            asked = getattr(jobs_pb2, f"{name}Request")(job_id=job.job_id)
            list(getattr(jobs, name)(asked, **trading))
    assert jobs.SubmitJob(solve, **trading).job.job_id != job.job_id
    assert jobs.GetJob(GetJobRequest(job_id=job.job_id), **bearing(PLANNING)).job == job


@pytest.mark.parametrize(
    ("metadata", "code"),
    [
        ([], StatusCode.UNAUTHENTICATED),
        ([f"Bearer {PLANNING}x"], StatusCode.UNAUTHENTICATED),
        ([f"Bearer {SERVICES}"], StatusCode.UNAUTHENTICATED),
        ([f"Basic {PLANNING}"], StatusCode.UNAUTHENTICATED),
        ([PLANNING], StatusCode.UNAUTHENTICATED),
        ([f"bearer {PLANNING}"], StatusCode.INVALID_ARGUMENT),
    ],
)
def test_the_token_is_checked_before_the_request_is_parsed(site, metadata, code):
    with pytest.raises(grpc.RpcError) as caught:
        site.channel.unary_unary(SOLVE)(b"\xff", metadata=[("authorization", m) for m in metadata])
    assert caught.value.code() == code
    assert SECRET not in f"{caught.value} {caught.value.trailing_metadata()}"


def test_reflection_needs_a_token_and_health_does_not(site):
    def reflect(**options):
        asked = iter([ServerReflectionRequest(list_services="")])
        return next(ServerReflectionStub(site.channel).ServerReflectionInfo(asked, **options))

    assert code_of(reflect) == StatusCode.UNAUTHENTICATED
    assert "denox.v1.JobService" in str(reflect(**bearing(PLANNING)))
    assert health_of(site.channel) == "SERVING"


@pytest.mark.parametrize("service", ["optimizer", "simulator"])
def test_only_a_certificate_from_the_authority_gets_a_connection(site, service, tmp_path):
    address, dial = getattr(site, service).address, site.authority.channel
    foreign = Authority(tmp_path).issue("optimizer")
    for channel in (dial(address), dial(address, foreign), grpc.insecure_channel(address)):
        with channel:
            assert code_of(lambda c=channel: health_of(c)) == StatusCode.UNAVAILABLE
    with dial(address, site.authority.issue("client")) as channel:
        assert health_of(channel) == "SERVING"


def test_the_health_port_is_plaintext_and_serves_nothing_else(site, dial):
    probes = dial(site.optimizer.health_address)
    assert health_of(probes) == health_of(probes, "liveness") == "SERVING"
    for path in (SOLVE, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"):
        method = probes.unary_unary(path)
        assert code_of(lambda m=method: m(b"", **bearing(PLANNING))) == StatusCode.UNIMPLEMENTED


def test_no_token_or_key_reaches_a_log_or_a_metric(site, job):
    code_of(lambda: site.channel.unary_unary(SOLVE)(b"", **bearing(f"{SECRET}-wrong")))
    eventually(lambda: "does not know the token" in site.optimizer.log)
    with urlopen(site.optimizer.metrics_url) as page:
        metrics = page.read().decode()
    assert 'grpc_code="Unauthenticated"' in metrics
    said = metrics + str([s.records for s in (site.optimizer, site.simulator, site.generator)])
    assert SECRET not in said
    assert not any(key.splitlines()[1] in said for key in site.keys)


def test_an_optimizer_whose_store_is_down_is_alive_unready_and_keeps_the_password(dial):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))  # Ours, and refusing connections.
        store = f"postgresql://denox:{SECRET}@127.0.0.1:{silent.getsockname()[1]}/jobs"
        with serve("all", "--store", store, "--log-level", "debug", "--jobs", "1") as server:
            channel = dial(server.address)
            with pytest.raises(grpc.RpcError) as caught:
                JobServiceStub(channel).ListJobs(ListJobsRequest(), timeout=60)
            assert caught.value.code() == StatusCode.UNAVAILABLE
            assert (health_of(channel), health_of(channel, "liveness")) == (
                "NOT_SERVING",
                "SERVING",
            )
            assert SECRET not in f"{caught.value} {server.records}"


@pytest.mark.parametrize(
    "words",
    [
        f"simulator --store postgresql://me:{SECRET}@127.0.0.1/jobs",
        f"optimizer --simulator postgresql://me:{SECRET},1@127.0.0.1/jobs",
        f"all --listen 0 --store nosuch://me:{SECRET}@127.0.0.1/jobs",
        f"simulator --listen 0 --tokens {SECRET}",
    ],
)
def test_a_secret_in_the_wrong_place_is_not_repeated(words):
    done = denox("serve", *words.split())
    assert done.returncode == 2
    assert SECRET not in done.stdout + done.stderr


def test_a_server_refuses_to_listen_beyond_loopback_unprotected():
    # An address kept for documentation, which no machine has: nothing can be bound.
    done = denox("serve", "simulator", "--listen", "192.0.2.1:0")
    assert done.returncode == 2
    assert "--insecure" in json.loads(done.stderr)["message"]
