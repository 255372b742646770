"""What one more set would be worth: the best plan with it in the warehouse from the first day."""

import math
from collections.abc import Iterator
from dataclasses import replace

from denox.optimizer.analyses.explanation.alternatives import WhatIf, alternatives, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.parts import Part
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.problem import LEAST_GAP
from denox.optimizer.what_if.changes import with_changes
from denox.optimizer.what_if.stock import StockItem, stock_items
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import StockReason


def stock_reasons(baseline: Baseline, deadline: Deadline) -> Iterator[StockReason]:
    fleet = baseline.problem.fleet
    if not (items := stock_items(fleet)):
        return
    parts = {item: part for part in baseline.parts for item in stock_items(part.problem.fleet)}
    what_ifs = [_with_one_more(baseline, parts[item], item, deadline) for item in items]
    round_robin(what_ifs, lambda what_if, turn: what_if.solve_with_ties(baseline, turn), deadline)
    answers = alternatives(baseline, what_ifs, with_changes(fleet, (i.added(1) for i in items)))
    for item, what_if, answer in zip(items, what_ifs, answers, strict=True):
        part, state = what_if.part, what_if.state
        planned, rounding = part.problem.value(part.plan), 2 * LEAST_GAP * abs(state.value)
        least, most = part.bound - state.value, planned - state.bound
        reason = StockReason(with_one_more=answer, **item._asdict())
        reason.gain = least if least > rounding else 0.0
        if most < math.inf:
            reason.most_gain = most if most > reason.gain + rounding else reason.gain
        yield reason


def _with_one_more(baseline: Baseline, part: Part, item: StockItem, deadline: Deadline) -> WhatIf:
    fleet = with_changes(part.problem.fleet, [item.added(1)])
    what_if = WhatIf(part, part.state(deadline, replace(part.problem, fleet=fleet)))
    what_if.state.offer(part.plan)
    if item.module:  # a plant that is taken alone ignores a shared warehouse
        what_if.state.raise_bound(baseline.bound_without(part, []))
    else:
        what_if.own_pool = ColumnPool(len(part.plants))
        for place in range(len(part.plants)):
            what_if.own_pool.add(place, part.pool.of(place))
    return what_if
