"""A multiflow with its proof, in the network's own names and units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import pandas as pd

from skewflow.display import as_html, figures_text
from skewflow.errors import InputError
from skewflow.network.amounts import decimal_at_least, decimals_of, exact_decimal, to_decimal
from skewflow.results import frames
from skewflow.results.frames import with_floats
from skewflow.results.tallies import Tallies
from skewflow_solver.multiflow import proves_maximum
from skewflow_solver.network import UNLIMITED
from skewflow_solver.proofs import CutProof

_BOUND_PLACES = 9
_FACTOR_DIGITS = 13

PLANNING_FIGURES = ("total_demand", "factor", "factor_bound", "cost", "cost_bound")


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tallies):
    """The answer for one network and its terminals. Amounts are exact `Decimal`s."""

    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def terminals(self) -> tuple[str, ...]:
        return self.problem.terminals.names

    @property
    def value(self) -> Decimal:
        """The sum of the paths' amounts."""
        return to_decimal(self.multiflow.total, self.scale)

    @property
    def upper_bound(self) -> Decimal:
        """An amount that no multiflow can exceed; for scaled demands, none in their proportions."""
        if self.factor_bound is not None and self.total_demand is not None:
            bound = Fraction(self.factor_bound) * Fraction(self.total_demand)
            return max(exact_decimal(bound), self.value)
        if self.multiflow.proof.bound == self.multiflow.value:
            return self.value
        bound = self.multiflow.proof.bound / 10**self.problem.decimals
        return decimal_at_least(bound, self.problem.decimals + _BOUND_PLACES)

    @property
    def gap(self) -> float:
        """The share of its bound that the value, or the factor, falls short by."""
        bound = self.multiflow.proof.bound
        return float(1 - self.multiflow.score / bound) if bound else 0.0

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the value or the factor is proved the maximum, and any cost the least."""
        cost = self.multiflow.cost
        return "optimal" if self.is_maximum and (not cost or cost.proved_least) else "feasible"

    @property
    def total_demand(self) -> Decimal | None:
        """The sum of the demands, which may be infinite. None if there are none."""
        if (demands := self.problem.demands) is None:
            return None
        if UNLIMITED in demands.amounts.units:
            return Decimal("Infinity")
        return to_decimal(demands.amounts.total(), 10**demands.amounts.decimals)

    @property
    def factor(self) -> Decimal | None:
        """With the objective `scale`, the multiple of its demand that every pair gets."""
        factor = self.multiflow.factor
        return None if factor is None else exact_decimal(factor)

    @property
    def factor_bound(self) -> Decimal | None:
        """With the objective `scale`, a multiple of the demands that no multiflow can exceed."""
        if self.multiflow.factor is None:
            return None
        bound = self.multiflow.proof.bound
        zeros = len(str(bound.denominator)) - len(str(bound.numerator))
        return decimal_at_least(bound, max(_FACTOR_DIGITS + zeros, 0))

    @property
    def cost(self) -> Decimal | None:
        """With costs, the sum of amount times cost."""
        cost = self.multiflow.cost
        if cost is None:
            return None
        return exact_decimal(cost.amount / 10**self._cost_decimals)

    @property
    def cost_bound(self) -> Decimal | None:
        """With costs, what any multiflow costs at least that reaches this value or factor."""
        if (cost := self.multiflow.cost) is None or cost.bound == cost.amount:
            return self.cost
        scale = 10 ** (self._cost_decimals + _BOUND_PLACES)
        return to_decimal(int(cost.bound * 10**_BOUND_PLACES), scale)

    @property
    def method(self) -> str:
        """The last step that the solver needed."""
        return self.multiflow.method

    @property
    def proof(self) -> str:
        """What gives the upper bound: `cuts`, `odd-cuts`, `lengths` or `search`."""
        return self.multiflow.proof.name

    def paths(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each path: terminals `source` and `target`, `amount`, `nodes`, `edges`."""
        return with_floats(
            frames.paths_frame(self.problem, self.path_batches(), self.scale), floats
        )

    def loads(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge: `source`, `target`, `capacity`, `load`, `saturated`."""
        return with_floats(
            frames.loads_frame(self.network, self.load_units, self.saturated, self.scale), floats
        )

    def pairs(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for two terminals with flow between them: `source`, `target`, `amount`.

        The two directions have a row each only where demands tell them apart.
        """
        return with_floats(frames.pairs_frame(self.problem, self.pair_flows, self.scale), floats)

    def cuts(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each terminal: its isolating cut's `capacity`, and lists `nodes`, `edges`."""
        self.require_cuts()
        return with_floats(frames.cuts_frame(self.problem, self.cut_tally), floats)

    def demands(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each pair that asks: `source`, `target`, `demand`, `amount`, `shortfall`."""
        service, names = self.service, frames.node_objects(self.network, self.terminals)
        ends = {"source": names[service.demands.source], "target": names[service.demands.target]}
        amounts = {name: getattr(service, name) for name in ("demand", "amount", "shortfall")}
        return with_floats(pd.DataFrame(ends | amounts), floats)

    def node_loads(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `node`: `capacity`, `load` (the paths' visits) and `saturated`."""
        return with_floats(
            pd.DataFrame(
                {
                    "node": frames.node_objects(self.network),
                    "capacity": decimals_of(*self.node_capacity_units),
                    "load": decimals_of(self.node_load_units, self.scale),
                    "saturated": self.saturated_nodes,
                }
            ),
            floats,
        )

    def limits(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge or node that the bound rests on, with its `share` of that.

        An edge has `edge`, `source` and `target`, and a node has `node`. Both have a `capacity`.
        """
        return with_floats(frames.limits_frame(self.problem, *self.blame), floats)

    def __repr__(self) -> str:
        stored = f", {self.stored_as}" if self.stored_as else ""
        return f"<Solution of {self.network.origin}{stored}: {figures_text(self.headline())}>"

    def _repr_html_(self) -> str:
        from skewflow.results.summary import summary  # which imports this module

        return as_html(summary(self))

    # What follows is for the rest of the package, as is all of `Tallies`.

    def headline(self) -> dict[str, Any]:
        """What every record and export of a solution says of it."""
        names = ("status", "value", "upper_bound", "method", "proof", *PLANNING_FIGURES)
        figures = {name: getattr(self, name) for name in names}
        return {name: figure for name, figure in figures.items() if figure is not None}

    @property
    def score_and_bound(self) -> tuple[Decimal, Decimal]:
        """What was to be made largest, which is the factor if there is one, and its bound."""
        if self.factor is None or self.factor_bound is None:
            return self.value, self.upper_bound
        return self.factor, self.factor_bound

    @property
    def stored_as(self) -> str | None:
        """What a person calls the run, such as `run 3`, if this is one."""
        return None

    @property
    def is_maximum(self) -> bool:
        """Whether the value or the factor is proved the maximum, whatever is known of a cost."""
        return proves_maximum(self.multiflow, self.problem.options.integer)

    @property
    def has_cuts(self) -> bool:
        """Whether the proof has minimum isolating cuts. Demands and node limits need none."""
        is_plain = self.problem.demands is None and self.problem.node_capacity is None
        return is_plain or isinstance(self.multiflow.proof, CutProof)

    def require_cuts(self) -> None:
        if not self.has_cuts:
            raise InputError(
                "With demands or node capacities, the terminals' cuts do not set the bound, and "
                "are not computed. Ask for the limits instead."
            )

    @property
    def _cost_decimals(self) -> int:
        return self.problem.decimals + (self.problem.cost.decimals if self.problem.cost else 0)
