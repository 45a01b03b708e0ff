"""Amounts, nodes and edges as a reader sees them."""

from collections.abc import Sequence
from decimal import Decimal

from skewflow.display import grouped
from skewflow.network.network import Network
from skewflow.posing.terminals import ResolvedTerminals
from skewflow.solving.solution import Solution
from skewflow_solver import IN, OUT

_JOINS = {(OUT, IN): "→", (IN, OUT): "←", (IN, IN): "←→", (OUT, OUT): "→←"}
_LONGEST_LABEL = 28
_CONTROLS = dict.fromkeys((*range(32), *range(127, 160)), " ")


def load_and_capacity(load: Decimal, capacity: Decimal) -> tuple[str, str]:
    """The texts of both, which are the same only if the amounts are."""
    return grouped(load, capacity), grouped(capacity, load)


def what_is_proved(solution: Solution) -> str:
    """What is proved, in a few words."""
    if not solution.is_maximum:
        return "not proved maximum"
    return "proved maximum" + ("" if solution.status == "optimal" else ", cost not proved least")


def clipped(name: str) -> str:
    """A name on one short line, for a drawing."""
    line = name.translate(_CONTROLS)
    return line if len(line) <= _LONGEST_LABEL else f"{line[: _LONGEST_LABEL - 1]}…"


class Words:
    """The texts for one network. `nodes` and `terminals` are by number, and go by their labels."""

    def __init__(self, network: Network, terminals: ResolvedTerminals) -> None:
        self._network = network
        self.names: list[str] = self._network.names.to_pylist()
        self.nodes = self._network.directory.shown()
        self.terminals = list(terminals.shown)

    def edge(self, edge: int) -> str:
        network = self._network
        join = _JOINS.get((network.source_side[edge], network.target_side[edge]), "\N{EN DASH}")
        return f"{self.nodes[network.source[edge]]} {join} {self.nodes[network.target[edge]]}"

    def link(self, edges: Sequence[int]) -> str:
        """One edge, or the two opposite arcs of a circuit."""
        source, target = self._network.source[edges[0]], self._network.target[edges[0]]
        return f"{self.nodes[source]} ⇄ {self.nodes[target]}" if edges[1:] else self.edge(edges[0])
