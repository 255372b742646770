"""The rules for late sets in docs/guide/risk.md, for one scenario at a time and in plain Python."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from math import inf
from types import SimpleNamespace
from typing import Any

from denox.api.convert.plants import read_plants
from denox.model.calendar import Work
from denox.simulator.sampling.scenarios import Draws, SetDelays
from denox.v1.fleet_pb2 import ACTION_ADD, ACTION_CHANGE
from tests.optimizer.analyses.risk.scenarios import scenario_fleet
from tests.simulator.two_layers import on


@dataclass(eq=False)
class Piece:
    plant: Any
    outage: int
    day: int
    work: Any
    stay: Any = None  # the plan's set for it
    source: Any = None  # the piece of work that pulls that set
    found: str = ""  # the catalyst in its slot
    done: bool = True
    delayed: bool = False


def day(text):
    return (date.fromisoformat(text) - date(2010, 1, 1)).days


class Scenario:
    """`plan` says which set each piece of work has a claim on. The fleet must have no tail."""

    def __init__(self, fleet, plan, sample):
        self.fleet, self.kinds = fleet, {each.catalyst: each for each in fleet.catalysts}
        self.drawn, self.draws = scenario_fleet(fleet, sample), Draws(0, 0, sample, 1)
        self.models = {plant.name: plant for plant in read_plants(fleet)}
        self.starts = {p.plant: [day(o.start_date) for o in p.outages] for p in self.drawn.plants}
        self.held = {(p.plant, slot.layer): slot.catalyst for p in fleet.plants for slot in p.slots}
        self.pieces = {
            (plant.plant, outage.start_date, work.layer): Piece(
                plant, at, day(outage.start_date), work
            )
            for plant in fleet.plants
            for at, outage in enumerate(plant.outages)
            for work in outage.work
        }
        for warehouse in plan.warehouses:
            self.run(warehouse)

    def run(self, warehouse):
        self.spares, self.claimed = defaultdict(list), {}
        for stay in warehouse.stays:
            source = self.pieces.get((stay.from_plant, stay.added_date, stay.from_layer))
            if stay.to_plant and stay.added_date:
                piece = self.pieces[stay.to_plant, stay.installed_date, stay.to_layer]
                piece.stay, piece.source, self.claimed[source] = stay, source, stay.item
            elif stay.added_date and not source:
                self.spares[stay.item] += [self.arrival(warehouse.plants[0], stay)] * stay.sets
        own = [piece for piece in self.pieces.values() if piece.plant.plant in warehouse.plants]
        own.sort(key=lambda piece: (piece.day, piece.plant.plant, piece.work.layer))
        for _, pieces in groupby(own, lambda piece: piece.day):
            self.work(list(pieces))

    def work(self, pieces):
        for piece in pieces:
            piece.found = self.held[piece.plant.plant, piece.work.layer]
        waiting = [piece for piece in pieces if piece.stay]
        due, last = ({p: of(p) for p in waiting} for of in (self.start, self.last_start))
        ready = {piece: self.ready(piece) for piece in waiting if piece.source not in pieces}
        before = None
        while before != (before := [(piece.done, self.start(piece)) for piece in pieces]):
            ready |= {p: self.left(p.source, p.stay.item) for p in waiting if p.source in pieces}
            for piece in waiting:
                piece.done &= ready[piece] <= last[piece]
                if piece.done:
                    self.put_off(piece, ready[piece])
        for piece in pieces:
            if not piece.done:
                self.spares[piece.stay.item].append(ready[piece])
                continue
            piece.delayed = piece in waiting and ready[piece] > due[piece]
            self.held[piece.plant.plant, piece.work.layer] = piece.work.catalyst
            if piece.found and (item := self.kinds[piece.found].leaves) != self.claimed.get(piece):
                self.spares[item].append(self.start(piece))

    def ready(self, piece):
        stay, name = piece.stay, piece.plant.plant
        sent = self.left(piece.source, stay.item) if piece.source else self.arrival(name, stay)
        send_by, spares = day(stay.taken_date), self.spares[stay.item]
        if sent > send_by:
            spares.append(sent)
            spares.sort()
            sent = max(send_by, spares.pop(0))
        if send_by == piece.day:
            return sent
        model = self.models[name]
        work = Work(model.slots.layers.index(piece.work.layer), 0, True)
        late = self.delays(name).at_regenerator(
            SimpleNamespace(plant=model, day=piece.day, work=work)
        )
        return sent + piece.day - send_by + late[0]

    def left(self, piece, item):
        is_left = piece.done and piece.found and self.kinds[piece.found].leaves == item
        return self.start(piece) if is_left else inf

    def arrival(self, name, stay):
        return self.delays(name).arrival_days(stay.item, day(stay.added_date))[0]

    def delays(self, name):
        return SetDelays(self.models[name], self.fleet.settings.set_delay_days, self.draws)

    def start(self, piece):
        return self.starts[piece.plant.plant][piece.outage]

    def last_start(self, piece):
        """Every outage must still start within the horizon."""
        plant, settings = piece.plant, self.fleet.settings
        wait = (plant if plant.HasField("outage_wait_days") else settings).outage_wait_days
        down = sum(map(_length, plant.outages[piece.outage : -1]))
        return min(self.start(piece) + wait, day(settings.horizon_end) - 1 - down)

    def put_off(self, piece, first):
        starts = self.starts[piece.plant.plant]
        for at in range(piece.outage, len(starts)):
            starts[at] = max(starts[at], first)
            first = starts[at] + _length(piece.plant.outages[at])

    def as_fleet(self):
        """What was done and when, as the plan of a fleet in which nothing needs a set."""
        for kind in self.drawn.catalysts:
            kind.uses = ""
        for plant in self.drawn.plants:
            for outage, start in zip(plant.outages, self.starts[plant.plant], strict=True):
                outage.start_date, outage.end_date = on(start), on(start + _length(outage))
                outage.ClearField("work")
        plants = {plant.plant: plant for plant in self.drawn.plants}
        for piece in (each for each in self.pieces.values() if each.done):
            work = plants[piece.plant.plant].outages[piece.outage].work
            work.append(piece.work)
            work[-1].action = ACTION_CHANGE if piece.found else ACTION_ADD
        return self.drawn


def _length(outage):
    return day(outage.end_date) - day(outage.start_date)
