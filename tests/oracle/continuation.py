"""The cheapest way to go on through the tail from the plan that a fleet holds."""

from itertools import product
from typing import NamedTuple

from tests.oracle.brute_force import work_sequences
from tests.oracle.periods import lasting_limits_of, spans
from tests.oracle.scoring import over, reactor_of
from tests.oracle.stock import first_tail_takes, module_moves, modules_of, shortages


class Continuation(NamedTuple):
    scores: tuple | None  # a Score for each plant, or None if there is no continuation
    stuck: frozenset  # whom LIMIT_TAIL names: plants, or "" for the fleet

    @property
    def tail_usd(self):
        return self.scores and sum(score.tail_usd for score in self.scores)


def continuations(fleet, plant):
    """The tail's work and the Score of each continuation within the plant's own limits."""
    reactor = reactor_of(fleet, plant)
    state, stops = reactor.start, [stop for stop in reactor.stops if stop.start < reactor.days]
    for stop in stops:
        state = reactor.work(reactor.run(state, stop.start), stop, stop.pieces)
    state = reactor.in_part(reactor.run(state, reactor.days), reactor.days)
    return list(work_sequences(reactor, state, len(stops), (), tail_only=True))


def best_continuation(fleet):
    options = {p.plant: [score for _, score in continuations(fleet, p)] for p in fleet.plants}
    if stuck := frozenset(name for name, scores in options.items() if not scores):
        return Continuation(None, stuck)
    limits = lasting_limits_of(fleet.settings, spans(fleet.settings, fleet.periods))
    first_days = {
        name: first_tail_takes(reactor_of(fleet, p) for p in fleet.plants if p.module == name)
        for name in modules_of(fleet)
    }
    allowed = [
        Continuation(scores, frozenset())
        for scores in product(*options.values())
        if not over(limits, {at: sum(s.resources[at] for s in scores) for at, _ in limits})
        and not any(
            shortages(module_moves(fleet, name, scores), days) for name, days in first_days.items()
        )
    ]
    return min(allowed, key=lambda each: each.tail_usd, default=Continuation(None, frozenset([""])))
