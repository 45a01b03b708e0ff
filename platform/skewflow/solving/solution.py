"""A multiflow with its proof, in the network's own names and units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from skewflow.errors import InputError, flag
from skewflow.network.amounts import decimal_at_least, to_decimal
from skewflow.network.network import Network
from skewflow.solving import frames
from skewflow.solving.problem import Problem
from skewflow_solver.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.multiflow import Multiflow, Paths, proves_maximum
from skewflow_solver.network import UNLIMITED
from skewflow_solver.tally import (
    CutTally,
    PairTally,
    PathBatch,
    edge_loads,
    path_batches,
    tally_cuts,
    tally_pairs,
)

_BOUND_PLACES = 9


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The answer for one network and its terminals. Amounts are exact `Decimal`s."""

    problem: Problem
    multiflow: Multiflow
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def network(self) -> Network:
        return self.problem.network

    @property
    def terminals(self) -> tuple[str, ...]:
        return self.problem.terminals.names

    @property
    def value(self) -> Decimal:
        """The sum of the paths' amounts."""
        return to_decimal(self.multiflow.total, self.scale)

    @property
    def upper_bound(self) -> Decimal:
        """An amount that no multiflow can exceed."""
        if self.multiflow.proof.bound == self.multiflow.value:
            return self.value
        bound = self.multiflow.proof.bound / 10**self.problem.decimals
        return decimal_at_least(bound, self.problem.decimals + _BOUND_PLACES)

    @property
    def gap(self) -> float:
        """The share of the upper bound that the value falls short by."""
        bound = self.multiflow.proof.bound
        return float(1 - self.multiflow.value / bound) if bound else 0.0

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the proof shows that the value is the maximum."""
        proved = proves_maximum(self.multiflow, self.problem.options.integer)
        return "optimal" if proved else "feasible"

    @property
    def method(self) -> str:
        """The last step that the solver needed."""
        return self.multiflow.method

    @property
    def proof(self) -> str:
        """What gives the upper bound: `cuts`, `odd-cuts`, `lengths` or `search`."""
        return self.multiflow.proof.name

    def paths(self) -> pd.DataFrame:
        """A row for each path: terminals `source` and `target`, `amount`, `nodes`, `edges`."""
        return frames.paths_frame(self.problem, self.path_batches(), self.scale)

    def loads(self) -> pd.DataFrame:
        """A row for each edge: `source`, `target`, `capacity`, `load`, `saturated`."""
        return frames.loads_frame(self.network, self.load_units, self.saturated, self.scale)

    def pairs(self) -> pd.DataFrame:
        """A row for two terminals with flow between them: `source`, `target`, `amount`."""
        return frames.pairs_frame(self.problem, self.pair_tally, self.scale)

    def cuts(self) -> pd.DataFrame:
        """A row for each terminal: its isolating cut's `capacity`, and lists `nodes`, `edges`."""
        return frames.cuts_frame(self.problem, self.cut_tally)

    def __repr__(self) -> str:
        return f"<Solution of {self.network.origin}: {self.value:f}, {self.status}>"

    # What follows is for the rest of the package: arrays of whole units.

    def headline(self) -> dict[str, Any]:
        """What every record and export of a solution says of it."""
        names = ("status", "value", "upper_bound", "method", "proof")
        return {name: getattr(self, name) for name in names}

    def largest_pairs(self, count: int) -> list[tuple[int, int, Decimal]]:
        """Two terminals by number and the amount between them, for the `count` largest flows."""
        source, target, units = self.pair_tally
        amounts = frames.decimals_of(units[:count], self.scale)
        return [*zip(source[:count], target[:count], amounts, strict=True)]

    def tightest_cuts(self, count: int) -> list[tuple[int, Decimal, Int32Array]]:
        """A terminal by number, with its cut's capacity and edges, for the `count` least cuts."""
        cuts, chosen = self.cut_tally, self.cut_tally.tightest(count)
        capacities = frames.decimals_of(cuts.capacity[chosen], 10**self.problem.decimals)
        return [*zip(chosen, capacities, map(cuts.edges_of, chosen), strict=True)]

    @property
    def scale(self) -> int:
        """How many integer units make an amount or a load of 1.

        Cuts' capacities are in other units, which `problem.decimals` gives.
        """
        return int(10**self.problem.decimals) * self.multiflow.denominator

    @property
    def path_arrays(self) -> Paths:
        if self.multiflow.paths is None:
            raise InputError(
                f"Only the value was computed. Solve again without {flag('value_only')}."
            )
        return self.multiflow.paths

    def path_batches(self, steps: int = 1 << 18) -> Iterator[PathBatch]:
        """The paths with their nodes and edges spelled out, about `steps` steps at a time."""
        return path_batches(self.problem.arrays, self.path_arrays, steps)

    @cached_property
    def load_units(self) -> Int64Array:
        return edge_loads(self.path_arrays, self.network.edge_count)

    @cached_property
    def saturated(self) -> BoolArray:
        """The edges that carry something, and could carry no more."""
        capacity = self.problem.arrays.capacity
        full = self.load_units // self.multiflow.denominator == capacity
        return np.asarray(full & (capacity != UNLIMITED) & (self.load_units > 0))

    @cached_property
    def pair_tally(self) -> PairTally:
        return tally_pairs(self.problem.arrays, self.path_arrays)

    @cached_property
    def cut_tally(self) -> CutTally:
        return tally_cuts(self.problem.arrays, self.multiflow.proof.region)
