"""A multiflow with its proof and its figures, in the network's own units."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from skewflow.errors import InputError
from skewflow.network.amounts import decimal_at_least, exact_decimal, to_decimal
from skewflow.results.figures import BOUNDS, figures_of, score_name
from skewflow.results.planning import shortfall_of
from skewflow.results.tallies import Tallies
from skewflow_solver import CutProof, proves_maximum

BOUND_PLACES = 9  # beyond those of the amounts
_FACTOR_DIGITS = 13


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Tallies):
    """It has a property for each of the `Figures`."""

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
        return decimal_at_least(bound, self.problem.decimals + BOUND_PLACES)

    @property
    def gap(self) -> float:
        """The share of its bound that the value, or the factor, falls short by.

        Once that is proved the maximum, it is the share of any cost that lies above its bound.
        """
        bound, cost = self.multiflow.proof.bound, self.multiflow.cost
        gap = float(1 - self.multiflow.score / bound) if bound else 0.0
        return max(gap, cost.gap) if cost and self.is_maximum else gap

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the value or the factor is proved the maximum, and any cost the least."""
        cost = self.multiflow.cost
        return "optimal" if self.is_maximum and (not cost or cost.proved_least) else "feasible"

    @property
    def total_demand(self) -> Decimal | None:
        """The sum of the demands, which may be infinite. None if there are none."""
        return None if self.problem.demands is None else self.problem.demands.total

    @property
    def shortfall(self) -> Decimal | None:
        """How much of the total demand is not served. None if there are no demands."""
        return shortfall_of(self)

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
        scale = 10 ** (self._cost_decimals + BOUND_PLACES)
        return to_decimal(int(cost.bound * 10**BOUND_PLACES), scale)

    @property
    def method(self) -> str:
        """The last step that the solver needed."""
        return self.multiflow.method

    @property
    def proof(self) -> str:
        """What gives the upper bound: `cuts`, `odd-cuts`, `lengths` or `search`."""
        return self.multiflow.proof.name

    # What follows is for the rest of the package, as is all of `Tallies`.

    def headline(self) -> dict[str, Any]:
        """What every record and export of an answer says of it."""
        return {
            "status": self.status,
            **figures_of(self),
            "method": self.method,
            "proof": self.proof,
        }

    @property
    def score_and_bound(self) -> tuple[Decimal, Decimal]:
        """What was to be made largest, which is the factor if there is one, and its bound."""
        return getattr(self, name := score_name(self)), getattr(self, BOUNDS[name])

    @property
    def unit(self) -> str | None:
        """The unit of all amounts, if the source names it."""
        return self.network.conventions.unit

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
