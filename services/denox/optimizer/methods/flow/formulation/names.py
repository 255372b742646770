"""Names for variables and rows that people can read, and that LP and MPS files can hold."""

import re

from denox.optimizer.methods.flow.formulation.network import Network

_MOST_CHARACTERS = 16


class Names:
    """Each name has a number, so that it is unique even if the user's words are cut or dropped."""

    def __init__(self, network: Network) -> None:
        self._network, plant = network, network.plant
        self.plant = word(f"p{network.index + 1}", plant.name)
        dates = (plant.settings.date_of(outage.first_day) for outage in plant.outages)
        self.nodes = ["start", *(f"{day:%Y%m%d}" for day in dates), "end"]
        self.slots = [f"layer{layer}" for layer in plant.slots.layers]
        self._catalysts = [word(f"c{at}", name) for at, name in enumerate(plant.catalysts.names, 1)]

    def edge(self, edge: int) -> str:
        network = self._network
        slot, content = network.slots[edge], network.contents[edge]
        at_start = "kept" if network.plant.slots.filled[slot] else "empty"
        held = self._catalysts[content - 1] if content else at_start
        tail, head = self.nodes[network.tails[edge]], self.nodes[network.heads[edge]]
        return f"{self.slots[slot]}_{held}_{tail}_{head}"

    def stock(self, item: int, day: int) -> str:
        plant = self._network.plant
        named = word(f"i{item + 1}", plant.catalysts.items[item])
        return f"stock_{named}_{plant.settings.date_of(day):%Y%m%d}"

    def span(self, at: int) -> str:
        """The last span of a run is named for the next node, and any other for its end."""
        network = self._network
        node, span = network.span_nodes[at], network.spans[at]
        if node in network.span_nodes[at + 1 : at + 2]:
            return f"until_{network.plant.settings.date_of(span.first_day + span.days):%Y%m%d}"
        return f"until_{self.nodes[node + 1]}"


def word(number: str, text: str) -> str:
    plain = "_".join(re.findall("[A-Za-z0-9]+", text))[:_MOST_CHARACTERS]
    return f"{number}_{plain}".rstrip("_")
