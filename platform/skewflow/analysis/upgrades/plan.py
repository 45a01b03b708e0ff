"""A plan: the upgrades to make, what they cost, and what the network carries after them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.analysis.upgrades.buying import PriceBound, Purchase
from skewflow.analysis.upgrades.curve import Alternative, alternatives
from skewflow.analysis.upgrades.fitting import fits
from skewflow.analysis.upgrades.tables import PlanTables
from skewflow.display import Block, Summarised, cell_text, counted, grouped
from skewflow.errors import flag
from skewflow.formats.options import ReadOptions
from skewflow.network.amounts import decimal_at_least, exact_decimal
from skewflow.network.network import Network
from skewflow.results.answer import BOUND_PLACES
from skewflow.results.columns import Columns, frame_of, row_count, taken
from skewflow.results.figures import figure_lines, figures_of, figures_text, score_name
from skewflow.results.fit import fit_in_words
from skewflow.results.summary import edge_section, opening
from skewflow.solving.solution import Solution
from skewflow_solver import LINEAR_TOLERANCE

_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Summarised):
    """The best upgrades. `before` and `solution` are the answers without them and with them.

    With a `budget`, the bounds hold for any upgrades within it. With none, all demands fit, and
    no upgrades that do as much cost less than `spent_bound`. If there are scenarios, both answers
    are the intact network's, but the plan's own `factor` is that of the worst scenario.
    """

    before: Solution
    budget: Decimal | None
    solution: Solution
    _start: Solution
    _bounded: Solution
    _least_price: PriceBound | None
    details: PlanTables
    reading: ReadOptions
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def value(self) -> Decimal:
        return self.solution.value

    @property
    def upper_bound(self) -> Decimal:
        return (self.solution if self.details.layered else self._bounded).upper_bound

    @property
    def factor(self) -> Decimal | None:
        return self._bounded.factor

    @property
    def factor_before(self) -> Decimal | None:
        return self._start.factor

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
        least = self._least_price.price
        return max(1 - float(least / Fraction(self.spent)), 0) if self.spent else 0.0

    @cached_property
    def spent(self) -> Decimal:
        """The sum of price times added capacity, or of the modules' prices."""
        return self._purchase.spent()

    @property
    def spent_bound(self) -> Decimal | None:
        if self._least_price is None:
            return None
        places = BOUND_PLACES + len(str(self._purchase.prices.money_scale))
        return min(decimal_at_least(-self._least_price.price, places).copy_abs(), self.spent)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the upgrades are proved the best, and so is the routing over them."""
        is_routed = not self.details.layered or self.solution.status == "optimal"
        return self._bounded.status if self.is_best and is_routed else "feasible"

    def upgrades(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `edge` to widen: `source`, `target`, `capacity`, `added`, `new_capacity`
        and `spent`, with any `modules` and the scenarios that it is `forced_by`. `sweep` takes it
        as `changes`, where it is one `scenario`.
        """
        return frame_of(self.details.upgrades, floats)

    def edges(self, *, floats: bool = False) -> pd.DataFrame:
        """Each `edge`'s `worst_load` in the plan's routings, which it has in `worst_scenario`.

        Over `capacity` that is `utilisation_before`, and over `new_capacity` `utilisation_after`.
        """
        return frame_of(self.details.edges, floats)

    def cut_off(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each pair that a `scenario` leaves with no route, whatever is built: `source`,
        `target` and `demand`.
        """
        return frame_of(self.details.cut_off, floats)

    def curve(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each of some `budget`s: its best plan's `value` or `factor`, and `status`.

        They lie on both sides of this plan's. The first call makes ten more plans.
        """
        return frame_of(self._curve(), floats)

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
        is_cheapest = self._least_price.price >= (1 - slack) * Fraction(self.spent)
        return fits(self._purchase.solution) and is_cheapest

    def headline(self) -> dict[str, Any]:
        """What every record and export of a plan says of it."""
        names = ("status", "factor", "factor_bound", "budget", "spent", "spent_bound")
        own = {name: getattr(self, name) for name in names}
        own |= {"value_before": self.before.value, "factor_before": self.factor_before}
        own["proof"] = "search" if self._rests_on_search else None
        solved = self.solution if self.details.layered else self._bounded
        return solved.headline() | {k: v for k, v in own.items() if v is not None}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        details = self.details
        return {
            "upgrades": lambda: details.upgrades,
            "edges": lambda: details.edges,
            "cut_off": lambda: details.cut_off,
            "curve": self._curve,
        }

    @property
    def upgrade_count(self) -> int:
        return len(self.details.circuits)

    def summary_blocks(self) -> Iterator[Block]:
        yield from (*opening(self.before.problem), self.outcome())
        if self.details.layered:
            yield f"Spent: {cell_text(self.spent)} ({self.status})"
        else:
            yield from filter(None, [fit_in_words(self.solution)])
            main = SimpleNamespace(status=self.status, **figures_of(self.solution))
            yield from figure_lines(main, self.solution.unit)
        yield self.verdict()
        if self.upgrade_count:
            dearest = self.details.for_people(_SHOWN, named=2)
            yield from edge_section("Upgrades", dearest, self.upgrade_count)
        if count := row_count(cut_off := self.details.cut_off):
            first = taken(cut_off, slice(_SHOWN // 2))
            yield from edge_section("Pairs that are cut off, whatever is built", first, count)

    def outcome(self) -> str:
        """What the plan does, in a sentence or two."""
        budget = self.budget if self.budget and self.budget.is_finite() else None
        of_budget = f" of the budget of {grouped(budget)}" if budget else ""
        has_circuits = any(each.edges[1:] for each in self.details.circuits)
        widened = counted(self.upgrade_count, "circuit" if has_circuits else "edge")
        work = f"Widen {widened}, for {grouped(self.spent)}{of_budget}."
        score, whose = score_name(self), "the"
        before, after = getattr(self._start, score), getattr(self, score)
        reached = grouped(after, before, self.solution.total_demand)
        if layered := self.details.layered:
            count, usable = len(layered.cases), exact_decimal(100 * layered.usable)
            within = f", with no edge fuller than {usable}%" if usable < 100 else ""
            if self.budget is None:
                every = f" in each of {count:,} scenarios" if count > 1 else ""
                but = ", but for the pairs that are cut off" * bool(self.details.cutting_cases)
                fit = f"demands fit{every}{within}{but}."
                return (
                    f"{work} Then all {fit}" if self.upgrade_count else f"Widen nothing: all {fit}"
                )
            whose, reached = "the worst scenario's" if count > 1 else "the", reached + within
        if not self.upgrade_count:
            return f"Widen nothing: {whose} {score} stays {reached}."
        return (
            f"{work} {whose.capitalize()} {score} goes from {grouped(before, after)} to {reached}."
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
        gap = "by branch and bound, " * self._rests_on_search + f"a gap of {100 * self.gap:.3g}%"
        return f"Not proved {best}. The bound is {cell_text(bound, found)}, {gap}. {advice}"

    @property
    def _rests_on_search(self) -> bool:
        if self._least_price is None:
            return not self._bounded.multiflow.proof.certified
        return self._least_price.is_by_search

    @property
    def _purchase(self) -> Purchase:
        return self.details.purchase

    @property
    def curve_score(self) -> str:
        """The figure that a budget makes largest."""
        return "factor" if self.details.layered else score_name(self)

    @property
    def own_score(self) -> Decimal:
        """That figure for this plan, at the least."""
        found: Decimal | None = getattr(self, self.curve_score)
        return Decimal(1) if found is None else found

    @cached_property
    def alternatives(self) -> list[Alternative]:
        is_spent = self.budget is not None and self.spent >= self.budget * Decimal("0.99")
        budget = self.budget if is_spent and self.budget else self.spent
        own = Alternative(budget, self.own_score, self.status, self.details)
        return alternatives(own, is_spent, self._start, self.curve_score)

    def _curve(self) -> Columns:
        budgets, scores, statuses, _ = zip(*self.alternatives, strict=True)
        return {
            "budget": np.array(budgets, np.object_),
            self.curve_score: np.array(scores, np.object_),
            "status": pa.array(statuses, pa.string()),
        }
