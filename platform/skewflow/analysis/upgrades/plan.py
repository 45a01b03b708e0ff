"""A plan: the upgrades to make, what they cost, and what the network carries after them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.analysis.upgrades.buying import Purchase, buy, search
from skewflow.analysis.upgrades.fitting import fits
from skewflow.display import Block, Summarised, cell_text, counted, grouped
from skewflow.errors import flag
from skewflow.formats.options import ReadOptions
from skewflow.network.amounts import decimal_at_least, exact_decimal
from skewflow.network.network import Network
from skewflow.progress import quietly
from skewflow.results.answer import BOUND_PLACES
from skewflow.results.columns import Columns, edge_columns, frame_of, taken
from skewflow.results.figures import figure_lines, figures_of, figures_text, score_name
from skewflow.results.fit import fit_in_words
from skewflow.results.summary import edge_section, opening
from skewflow.solving.solution import Solution
from skewflow_solver import LINEAR_TOLERANCE

_CURVE_STEPS, _SHOWN = 10, 20


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Summarised):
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
        places = BOUND_PLACES + len(str(self._purchase.prices.money_scale))
        return min(decimal_at_least(-self._least_price, places).copy_abs(), self.spent)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the upgrades are proved the best, and so is the routing over them."""
        return self._bounded.status if self.is_best else "feasible"

    def upgrades(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `edge` to widen: `source`, `target`, `capacity`, `added`, `new_capacity`
        and `spent`. `Workspace.sweep` takes it as `changes`, where it is one `scenario`.
        """
        return frame_of(self._upgrades, floats)

    def curve(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each of some `budget`s: its best plan's `value` or `factor`, and `status`.

        They lie on both sides of this plan's. The first call makes ten more plans.
        """
        return frame_of(self._curve, floats)

    def __repr__(self) -> str:
        work = f"{self.upgrade_count:,} to widen for {cell_text(self.spent)}"
        return f"<Plan for {self.network.origin}: {work}, {figures_text(self, self.solution.unit)}>"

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
            return self._bounded.is_maximum and self._purchase.found.has_ended
        slack = 0 if self.solution.problem.options.integer else LINEAR_TOLERANCE
        return fits(self.solution) and self._least_price >= (1 - slack) * Fraction(self.spent)

    def headline(self) -> dict[str, Any]:
        """What every record and export of a plan says of it."""
        own = {name: getattr(self, name) for name in ("status", "budget", "spent", "spent_bound")}
        own |= {"value_before": self.before.value, "factor_before": self.before.factor}
        return self._bounded.headline() | {k: v for k, v in own.items() if v is not None}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"upgrades": lambda: self._upgrades, "curve": lambda: self._curve}

    def dearest_upgrades(self, count: int) -> Columns:
        """The first upgrades by what they cost, with what a person needs of each."""
        order = np.argsort(-np.array(self._purchase.spending(), np.object_), kind="stable")[:count]
        names = ("edge", "source", "target", "capacity", "added", "spent")
        return taken({name: self._upgrades[name] for name in names}, order)

    @property
    def upgrade_count(self) -> int:
        return len(self._purchase.added)

    def summary_blocks(self) -> Iterator[Block]:
        yield from (*opening(self.before.problem), self.outcome())
        yield from filter(None, [fit_in_words(self.solution)])
        main = SimpleNamespace(status=self.status, **figures_of(self.solution))
        yield from (*figure_lines(main, self.solution.unit), self.verdict())
        if self.upgrade_count:
            yield from edge_section("Upgrades", self.dearest_upgrades(_SHOWN), self.upgrade_count)

    def outcome(self) -> str:
        """What the plan does, in a sentence."""
        score = score_name(self)
        before, after = getattr(self.before, score), getattr(self, score)
        reached = grouped(after, before, self.solution.total_demand)
        if not self.upgrade_count:
            return f"Widen nothing: the {score} stays {reached}."
        budget = self.budget if self.budget and self.budget.is_finite() else None
        of_budget = f" of the budget of {grouped(budget)}" if budget else ""
        return (
            f"Widen {counted(self.upgrade_count, 'edge')}, for {grouped(self.spent)}{of_budget}. "
            f"The {score} goes from {grouped(before, after)} to {reached}."
        )

    def verdict(self) -> str:
        """What is proved of the upgrades."""
        if self.spent_bound is not None:
            found, bound, best = self.spent, self.spent_bound, "cheapest"
            claim = "no upgrades under which all demands fit cost less"
        else:
            (found, bound), best = self.score_and_bound, "best"
            claim = "no upgrades within the budget carry more"
        advice = f"A longer {flag('time_limit')} may narrow it."
        if self.is_best:
            within = "" if found == bound else " to a relative 1e-7"
            routing = " The routing over them is not proved the best." * (self.status != "optimal")
            source = "branch and bound" if self._rests_on_search else "lengths of the edges"
            return f"Proved {best}{within}, by {source}: {claim}.{routing}"
        if self._least_price is None and self._bounded.is_maximum:
            return (
                f"Not proved best: {claim}, but cheaper ones may carry as much. "
                f"A longer {flag('time_limit')} may find them."
            )
        if self.solution.problem.options.integer:
            advice = "The bound is that of any amounts, which whole ones may not reach."
        gap = f"a gap of {100 * self.gap:.3g}%"
        return f"Not proved {best}. The bound is {cell_text(bound, found)}, {gap}. {advice}"

    @property
    def _rests_on_search(self) -> bool:
        if self._least_price is None:
            return not self._bounded.multiflow.proof.certified
        return self._purchase.found.none_spend_less

    @cached_property
    def _upgrades(self) -> Columns:
        purchase = self._purchase
        new = [capacity for _, capacity in purchase.prices.change(purchase.added)]
        return {
            "scenario": pa.array(["plan"] * len(new), pa.string()),
            **edge_columns(self.network, np.array([*purchase.added], np.int64)),
            "added": np.array([*purchase.added.values()], np.object_),
            "new_capacity": np.array(new, np.object_),
            "spent": np.array(purchase.spending(), np.object_),
        }

    @cached_property
    def _curve(self) -> Columns:
        prices, score = self._purchase.prices, score_name(self)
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
        budgets, scores, statuses = np.array(rows, np.object_).T
        return {"budget": budgets, score: scores, "status": pa.array(statuses, pa.string())}
