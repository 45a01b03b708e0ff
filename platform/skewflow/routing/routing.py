"""How full shortest-path routing makes each edge, as figures and frames."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.display import Block, Summarised, percent
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.results.columns import Columns, edge_columns, frame_of
from skewflow.results.summary import network_fields
from skewflow.routing.simulation import Simulation, State
from skewflow.routing.summary import summary_blocks, verdict_lines


@dataclass(frozen=True, eq=False, repr=False)
class Routing(Summarised):
    """The demands on their shortest paths. A *utilisation* is load over capacity, and may pass 1.

    Loads and utilisations are floats, good to a relative 1e-9. With `each`, a figure is that of the
    table that makes it highest.
    """

    simulation: Simulation
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def network(self) -> Network:
        return self.simulation.problem.network

    @property
    def utilisation(self) -> float:
        """That of the fullest edge, with no failure."""
        return self.simulation.intact[0].utilisation

    @property
    def best_utilisation(self) -> float:
        """The least that any routing can make `utilisation`, or the least found; see `status`."""
        return self.simulation.best.utilisation

    @property
    def best_utilisation_bound(self) -> float:
        """What it is proved that no routing can go below."""
        return self.simulation.best.bound

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` if `best_utilisation` is proved the least."""
        return "optimal" if self.simulation.best.is_proved else "feasible"

    @property
    def cut_off(self) -> Decimal:
        """The demand that has no route, with no failure."""
        return max(state.cut_off for state in self.simulation.intact)

    @property
    def worst_utilisation(self) -> float:
        """The highest in any scenario. The intact network counts too."""
        return self.simulation.worst_first[0].utilisation

    @property
    def worst_scenario(self) -> str:
        """The scenario that has the `worst_utilisation`, which may be `intact`."""
        return self.simulation.worst_first[0].scenario.name

    def edges(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge: `source`, `target`, `capacity`, `load` and `utilisation`.

        It also has its own `worst_utilisation`, and the `worst_scenario` that gives it that.
        """
        return frame_of(self._edge_table(), floats).drop(columns="edge").rename_axis("edge")

    def scenarios(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `scenario`, the worst first: `utilisation`, `fullest_edge`, `cut_off`."""
        return frame_of(self._scenario_table(), floats)

    def verdict(self) -> str:
        """How full the network gets, how full it need be, and what failures do."""
        return " ".join(verdict_lines(self.simulation))

    def __repr__(self) -> str:
        figures = f"{percent(self.utilisation)}, best {percent(self.best_utilisation)}"
        return f"<Routing of {self.network.origin}: utilisation {figures}>"

    # What follows is for the rest of the package.

    def headline(self) -> dict[str, object]:
        """What JSON and exports say of it."""
        names = ("utilisation", "best_utilisation", "best_utilisation_bound", "status", "cut_off")
        figures = {n: getattr(self, n) for n in (*names, "worst_utilisation", "worst_scenario")}
        return {**network_fields(self.network), **figures}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"edges": self._edge_table, "scenarios": self._scenario_table}

    def summary_blocks(self) -> Iterator[Block]:
        return summary_blocks(self.simulation)

    def _edge_table(self) -> Columns:
        found = self.simulation
        return {
            **edge_columns(self.network),
            "load": found.load,
            "utilisation": found.utilisation,
            "worst_utilisation": found.worst,
            "worst_scenario": _names(found.states).take(found.worst_in),
        }

    def _scenario_table(self) -> Columns:
        states = self.simulation.listed
        tables = pa.array([state.scenario.table for state in states], pa.string())
        utilisation = np.array([state.utilisation for state in states], np.float64)
        fullest = np.array([state.fullest_edge for state in states], np.int64)
        return {
            "scenario": _names(states),
            **({} if self.simulation.options.each is None else {"each": tables}),
            "utilisation": utilisation,
            "fullest_edge": np.ma.array(fullest, mask=utilisation == 0),
            "cut_off": Amounts.of(state.cut_off for state in states),
        }


def _names(states: Sequence[State]) -> pa.Array:
    return pa.array([state.scenario.name for state in states], pa.string())
