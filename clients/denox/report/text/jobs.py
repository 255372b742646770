"""Jobs as text: one in full, many in a table, and a line for each change."""

from collections.abc import Iterable

from denox.report.text.layout import columns
from denox.report.view.answer import brief_status, percent, status_words
from denox.report.view.words import counted, enum_words, printable
from denox.v1.jobs_pb2 import Job, JobKind, JobState

_TIMES = {
    "Submitted": "create_time",
    "Started": "start_time",
    "Ended": "end_time",
    "Expires": "expire_time",
}


def job_text(job: Job) -> str:
    facts = [
        ("Job", job.job_id),
        ("Request id", job.request_id),
        ("Kind", _kind(job)),
        ("State", _state(job)),
        ("Reason", job.reason),
        *((title, _time(job, field)) for title, field in _TIMES.items()),
        ("Attempts", str(job.attempts)),
        ("Progress", _progress(job)),
        ("Result", _result(job)),
    ]
    return "\n".join(columns([fact for fact in facts if fact[1]]))


def jobs_text(jobs: Iterable[Job]) -> str:
    rows = [
        (job.job_id, _kind(job), _state(job), _time(job, "create_time"), job.request_id, job.reason)
        for job in jobs
    ]
    titles = ("Job", "Kind", "State", "Submitted", "Request id", "Reason")
    return "\n".join(columns([titles, *rows], "<<<<<<")) if rows else "There are no jobs."


def change_text(job: Job) -> str:
    news = "; ".join(filter(None, [job.reason, _result(job), _progress(job)]))
    return printable(f"{_state(job):<10} {news}".rstrip())


def _kind(job: Job) -> str:
    return enum_words(JobKind, job.kind)


def _state(job: Job) -> str:
    return enum_words(JobState, job.state)


def _time(job: Job, field: str) -> str:
    moment = getattr(job, field)
    return f"{moment.ToDatetime():%Y-%m-%d %H:%M:%S} UTC" if moment.seconds else ""


def _progress(job: Job) -> str:
    progress = job.progress
    figures = [
        f"best {_figure(progress.best)}" if progress.HasField("best") else "",
        f"bound {_figure(progress.bound)}" if progress.HasField("bound") else "",
        f"gap {percent(progress.gap)}" if progress.HasField("gap") else "",
        counted(progress.rounds, "round") if progress.rounds else "",
    ]
    return ", ".join(filter(None, figures))


def _figure(value: float) -> str:
    """Dollars and tons are whole; a reactor potential needs its decimals."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4f}"


def _result(job: Job) -> str:
    if job.HasField("solve"):
        return brief_status(job.solve)
    if job.HasField("pareto"):
        return f"{status_words(job.pareto.status)}, {counted(len(job.pareto.points), 'point')}"
    if job.HasField("explain"):
        return "an explanation"
    return "a comparison" if job.HasField("compare") else ""
