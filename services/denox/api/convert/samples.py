"""Joins the responses of RunSamples for several ranges of samples into one."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from denox.v1.plan_pb2 import Limit
from denox.v1.simulator_pb2 import RunSamplesResponse


def joined(parts: Iterable[RunSamplesResponse]) -> RunSamplesResponse:
    """All parts must sample the same plan. The result does not depend on how they were split."""
    whole, failures = RunSamplesResponse(), np.zeros(1, np.int64)
    violations: Counter[tuple[str, Limit, str]] = Counter()
    for part in parts:
        failures = failures + np.asarray(part.failures)
        whole.cost_usd.MergeFrom(part.cost_usd)
        whole.any_plant += part.any_plant
        whole.any_limit += part.any_limit
        whole.any_delayed += part.any_delayed
        whole.any_cancelled += part.any_cancelled
        for total, more in zip(whole.late_work, part.late_work, strict=False):
            total.delayed += more.delayed
            total.cancelled += more.cancelled
        if not whole.late_work:
            whole.late_work.extend(part.late_work)
        for each in part.breaches:
            violations[each.plant, each.limit, each.period] += each.samples
    whole.failures.extend(failures.tolist())
    for (plant, limit, period), samples in sorted(violations.items()):
        whole.breaches.add(plant=plant, limit=limit, period=period, samples=samples)
    return whole
