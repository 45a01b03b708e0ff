"""A plan: the upgrades to make, what they cost, and what the network carries after them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from skewflow.analysis.upgrades.buying import Purchase, buy, search
from skewflow.analysis.upgrades.fitting import fits
from skewflow.display import as_html, figures_text
from skewflow.formats.options import ReadOptions
from skewflow.network.amounts import decimal_at_least, exact_decimal
from skewflow.network.network import Network
from skewflow.progress import quietly
from skewflow.results.frames import edges_frame, with_floats
from skewflow.solving.solution import Solution
from skewflow_solver.proofs import LINEAR_TOLERANCE

_CURVE_STEPS = 10
_BOUND_PLACES = 9


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The best upgrades. `before` and `solution` are the answers without them and with them.

    With a `budget`, the bounds hold for any upgrades within it. With none, all demands fit, and
    no upgrades that do as much cost less than `spent_bound`.
    """

    before: Solution
    budget: Decimal | None
    _purchase: Purchase
    _bounded: Solution
    _least_price: Fraction | None
    reading: ReadOptions
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def solution(self) -> Solution:
        return self._purchase.solution

    @property
    def value(self) -> Decimal:
        return self.solution.value

    @property
    def upper_bound(self) -> Decimal:
        return self._bounded.upper_bound

    @property
    def factor(self) -> Decimal | None:
        return self.solution.factor

    @property
    def factor_bound(self) -> Decimal | None:
        return self._bounded.factor_bound

    @property
    def cost(self) -> Decimal | None:
        """With costs, that of the paths. It comes after the choice of upgrades."""
        return self.solution.cost

    @property
    def gap(self) -> float:
        """How far from its bound the value or the factor is, or with no budget, what is spent."""
        if self._least_price is None:
            return self._bounded.gap
        return max(1 - float(self._least_price / Fraction(self.spent)), 0) if self.spent else 0.0

    @cached_property
    def spent(self) -> Decimal:
        """The sum of price times added capacity."""
        return self._purchase.spent()

    @property
    def spent_bound(self) -> Decimal | None:
        if self._least_price is None:
            return None
        places = _BOUND_PLACES + len(str(self._purchase.prices.money_scale))
        return min(decimal_at_least(-self._least_price, places).copy_abs(), self.spent)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the upgrades are proved the best, and so is the routing over them."""
        return self._bounded.status if self.is_best else "feasible"

    def upgrades(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `edge` to widen: `source`, `target`, `capacity`, `added`, `new_capacity`
        and `spent`. `Workspace.sweep` takes it as `changes`, where it is one `scenario`.
        """
        purchase = self._purchase
        frame = edges_frame(self.before.network, [*purchase.added])
        frame.insert(0, "scenario", "plan")
        new = [capacity for _, capacity in purchase.prices.change(purchase.added)]
        amounts = {
            "added": [*purchase.added.values()],
            "new_capacity": new,
            "spent": purchase.spending(),
        }
        return with_floats(frame.join(pd.DataFrame(amounts, dtype=object)), floats)

    def curve(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each of some `budget`s: its best plan's `value` or `factor`, and `status`.

        They lie on both sides of this plan's. The first call makes ten more plans.
        """
        return with_floats(self._curve.copy(), floats)

    def __repr__(self) -> str:
        work = f"{len(self._purchase.added):,} to widen for {self.spent:f}"
        return f"<Plan for {self.network.origin}: {work}, {figures_text(self.headline())}>"

    def _repr_html_(self) -> str:
        from skewflow.analysis.upgrades.summary import summary  # which imports this module

        return as_html(summary(self))

    # What follows is for the rest of the package.

    @property
    def network(self) -> Network:
        """The network before the upgrades."""
        return self.before.network

    @property
    def score_and_bound(self) -> tuple[Decimal, Decimal]:
        return self._bounded.score_and_bound

    @property
    def is_best(self) -> bool:
        """Whether the upgrades are proved the best."""
        if self._least_price is None:
            return self._bounded.is_maximum
        slack = 0 if self.solution.problem.options.integer else LINEAR_TOLERANCE
        return fits(self.solution) and self._least_price >= (1 - slack) * Fraction(self.spent)

    def headline(self) -> dict[str, Any]:
        """What every record and export of a plan says of it."""
        own = {name: getattr(self, name) for name in ("status", "budget", "spent", "spent_bound")}
        own |= {"value_before": self.before.value, "factor_before": self.before.factor}
        return self._bounded.headline() | {k: v for k, v in own.items() if v is not None}

    @cached_property
    def _curve(self) -> pd.DataFrame:
        prices, score = self._purchase.prices, "value" if self.factor is None else "factor"
        options = prices.problem.options
        quick = replace(
            options, cost=None, value_only=True, time_limit=options.time_limit / _CURVE_STEPS
        )
        prices = replace(prices, problem=replace(prices.problem, options=quick))
        is_spent = self.budget is not None and self.spent >= self.budget * Decimal("0.99")
        own = Fraction(self.budget if is_spent and self.budget else self.spent)
        steps = _CURVE_STEPS // 2 if is_spent else _CURVE_STEPS - 2  # up to this plan's own
        rows = [(Decimal(0), getattr(self.before, score), self.before.status)]
        for step in range(1, _CURVE_STEPS + 1 if own else 0):
            at = replace(prices, budget=(budget := exact_decimal(own * step / steps)))
            with quietly():
                best = buy(at, search(at, self.before)).against_all_upgrades()
            rows.append((budget, getattr(best, score), best.status))
        return pd.DataFrame(rows, columns=["budget", score, "status"])
