"""Amounts, nodes and edges as a reader sees them."""

from decimal import Decimal

from skewflow.display import grouped
from skewflow.network.amounts import Amounts, to_decimal
from skewflow.solving.solution import Solution
from skewflow_solver import IN, OUT, UNLIMITED, Int64Array

_JOINS = {(OUT, IN): "→", (IN, OUT): "←", (IN, IN): "←→", (OUT, OUT): "→←"}
_LONGEST_LABEL = 28
_CONTROLS = dict.fromkeys((*range(32), *range(127, 160)), " ")


def percent(share: float) -> str:
    """A share to a tenth of a percent. One that is nearly none or all does not pass for that."""
    if 0 < share < 0.0005:
        return "< 0.1%"
    return "> 99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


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
    """The texts for one solution. `nodes` and `terminals` are by number, and go by their labels."""

    def __init__(self, solution: Solution) -> None:
        self._solution, self._network = solution, solution.network
        self.names: list[str] = self._network.names.to_pylist()
        self.nodes = self._network.directory.shown()
        self.terminals = list(solution.problem.terminals.shown)

    def edge(self, edge: int) -> str:
        network = self._network
        join = _JOINS.get((network.source_side[edge], network.target_side[edge]), "\N{EN DASH}")
        return f"{self.nodes[network.source[edge]]} {join} {self.nodes[network.target[edge]]}"

    def amount(self, units: int) -> str:
        return grouped(to_decimal(int(units), self._solution.scale))

    def use(self, capacity: Amounts, load: Int64Array | None, member: int) -> tuple[str, str]:
        """The load of an edge or a node, or '' if that is not known, and its capacity."""
        units = int(capacity.units[member])
        most = Decimal("inf") if units == UNLIMITED else to_decimal(units, capacity.scale)
        if load is None:
            return "", grouped(most)
        carried = to_decimal(int(load[member]), self._solution.scale)
        return grouped(carried, most), grouped(most, carried)
