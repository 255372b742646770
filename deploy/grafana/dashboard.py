"""Writes the dashboard to the file named. After a change here, run `make dashboard`."""

import sys
from collections.abc import Sequence
from pathlib import Path

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models.dashboard import DashboardCursorSync, Panel

from deploy.grafana.panels import figure, graph, need

OURS = 'job=~"denox-.+"'
# Every optimizer reports the whole store, so take one and never the sum.
IN_STORE = "max by (state) ({} and ignoring (state) denox_store_up == 1)"


def rate(series: str, by: str = "") -> str:
    return f"sum by ({by}) (rate({series}[$__rate_interval]))"


def busy(series: str, by: str) -> str:
    """Leave out the series that stay at zero, which would fill the legend."""
    return f"{rate(series, by)} and sum by ({by}) (increase({series}[$__range] @ end())) > 0"


def quantile(share: float, histogram: str, by: str = "", only: str = "") -> str:
    labels = f"le, {by}" if by else "le"
    return f"histogram_quantile({share}, {rate(f'{histogram}_bucket{only}', labels)}) >= 0"


def per_solve(series: str) -> str:
    return f"{rate(series, 'method')} / ({rate('denox_solves_total', 'method')} > 0)"


def replicas(service: str) -> str:
    return f'sum(up{{job="denox-{service}"}})'


NOW = [
    need("Optimizers", "Replicas that answer Prometheus.", replicas("optimizer")),
    need("Simulators", "Replicas that answer Prometheus.", replicas("simulator")),
    need("Generators", "Replicas that answer Prometheus.", replicas("generator")),
    need("Store", "Whether every optimizer reaches it.", "min(denox_store_up)").unit("bool_on_off"),
    figure("Running", "Jobs being solved.", IN_STORE.format('denox_jobs{state="running"}')),
    figure("Queued", "Jobs without a worker.", IN_STORE.format('denox_jobs{state="queued"}')),
    figure(
        "Oldest queued",
        "How long the first job in the queue has waited.",
        "max(denox_oldest_queued_seconds and denox_store_up == 1)",
        unit="s",
        bad_from=900,
    ),
    figure(
        "Worker crashes",
        "In the time shown.",
        "sum(increase(denox_worker_crashes_total[$__range]))",
        bad_from=0.5,
    ),
]
JOBS = [
    graph(
        "Jobs by state",
        "Jobs not yet ended. A waiting job lacks a simulator or a generator.",
        "none",
        {"{{state}}": IN_STORE.format('denox_jobs{state=~"queued|running|waiting"}')},
    ),
    graph(
        "Jobs ended",
        "A job that proves a fleet infeasible has succeeded.",
        "opm",
        {"{{state}}": f"60 * {rate('denox_jobs_ended_total', 'state')}"},
    ),
    graph(
        "Queue wait",
        "Until a worker takes the job. If it grows, add optimizers.",
        "s",
        {
            "median": quantile(0.5, "denox_queue_wait_seconds"),
            "95th percentile": quantile(0.95, "denox_queue_wait_seconds"),
        },
    ),
]
SOLVES = [
    graph(
        "Solves by status",
        "Those of jobs and of plain calls. Each point of a frontier is a solve.",
        "opm",
        {"{{status}}": f"60 * {rate('denox_solves_total', 'status')}"},
    ),
    graph(
        "Solve time by method",
        "From the start of a solve to its answer.",
        "s",
        {
            "{{method}}, mean": per_solve("denox_solve_seconds_sum"),
            "{{method}}, 95th percentile": quantile(0.95, "denox_solve_seconds", "method"),
        },
    ),
    graph(
        "Final gap",
        "Mean distance from plan to proven bound. It rises when limits cut solves short.",
        "percentunit",
        {
            "{{method}}": f"{rate('denox_solve_gap_sum', 'method')}"
            f" / ({rate('denox_solve_gap_count', 'method')} > 0)"
        },
    ),
    graph(
        "Rounds and cuts a solve",
        "Turns of the method's loop, and rows added.",
        "short",
        {
            "{{method}}, rounds": per_solve("denox_solve_rounds_total"),
            "{{method}}, cuts": per_solve("denox_solve_cuts_total"),
        },
    ),
    graph(
        "Where solves spend their time",
        "Seconds a second, counted as each solve ends. The solver is CBC or HiGHS.",
        "short",
        {"{{part}}": rate("denox_solve_wait_seconds_total", "part")},
    ),
    graph(
        "Schedules scored a second",
        "By replica. Their shares should be alike.",
        "ops",
        {"{{instance}}": busy("denox_schedules_scored_total", "instance")},
    ),
]
CALLS = [
    graph(
        "Calls",
        "By method, over all replicas.",
        "reqps",
        {"{{grpc_method}}": busy(f"grpc_server_handled_total{{{OURS}}}", "grpc_method")},
    ),
    graph(
        "Errors",
        "InvalidArgument is the caller's, ResourceExhausted a full server, Internal a fault.",
        "reqps",
        {
            "{{job}}, {{grpc_code}}": busy(
                f'grpc_server_handled_total{{{OURS}, grpc_code!="OK"}}', "job, grpc_code"
            )
        },
    ).no_value("None"),
    graph(
        "Latency, 95th percentile",
        "Watches are left out: one lasts as long as its job.",
        "s",
        {
            "{{grpc_method}}": quantile(
                0.95,
                "grpc_server_handling_seconds",
                "grpc_method",
                only=f'{{{OURS}, grpc_method!~"Watch.*"}}',
            )
        },
    ),
]
REPLICAS = [
    graph(
        "Cores in use",
        "With worker processes and solvers.",
        "short",
        {"{{job}} {{instance}}": rate("denox_cpu_seconds_total", "job, instance")},
    ).span(6),
    graph(
        "Memory",
        "Resident, with worker processes and solvers.",
        "bytes",
        {"{{job}} {{instance}}": "denox_resident_memory_bytes"},
    ).span(6),
    graph(
        "Plants searched a second",
        "By replica of the generator.",
        "ops",
        {"{{instance}}": busy("denox_searches_total", "instance")},
    ).span(6),
    graph(
        "Services within reach",
        "0 while some optimizer can reach no replica.",
        "bool_yes_no",
        {"{{service}}": "min by (service) (denox_service_up)"},
    ).span(6),
]
ROWS: dict[str, Sequence[Builder[Panel]]] = {
    "Now": NOW,
    "Jobs": JOBS,
    "Solves": SOLVES,
    "Calls": CALLS,
    "Replicas": REPLICAS,
}


def as_json() -> str:
    source = dashboard.DatasourceVariable("datasource").label("Data source").type("prometheus")
    board = dashboard.Dashboard("denox").uid("denox").tags(["denox"]).with_variable(source)
    board.refresh("30s").time("now-1h", "now").tooltip(DashboardCursorSync.CROSSHAIR)
    for title, panels in ROWS.items():
        board.with_row(dashboard.Row(title))
        for panel in panels:
            board.with_panel(panel)
    built = board.build()
    for number, placed in enumerate(built.panels or (), start=1):
        placed.id_val = number
    return JSONEncoder(sort_keys=True, indent=1).encode(built) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(as_json())
