"""A plan's tables on the page: what to build, how full that leaves each link, and other budgets."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from skewflow.analysis.upgrades.curve import Alternative
from skewflow.analysis.upgrades.plan import Plan
from skewflow.analysis.upgrades.tables import Circuit, PlanTables
from skewflow.display import grouped, percent
from skewflow.network.spelling import listing
from skewflow.report.listings import MOST_ROWS, Listing, listing_of
from skewflow.report.words import Words
from skewflow.results.columns import cells_of, row_count, taken

_TITLES = {
    "capacity": "Had",
    "added": "Gains",
    "added_back": "Back",
    "modules": "Modules",
    "spent": "For",
    "forced_by": "Forced by",
}
_BUILT_NAMED = 6


def plan_listings(plan: Plan, words: Words) -> dict[str, Listing]:
    details = plan.details
    found = {"upgrades": _upgrades(details, words), "budgets": _smaller_budgets(plan, words)}
    if details.layered:
        found |= {"worst": _worst_utilisations(details, words), "cutOff": _cut_off(details)}
    return found


def _upgrades(details: PlanTables, words: Words) -> Listing:
    table, circuits = details.for_people(MOST_ROWS, named=1), details.circuits[:MOST_ROWS]
    columns = {"Edge": table["edge"], "Joins": [words.link(each.edges) for each in circuits]}
    for name in (name for name in _TITLES if name in table):
        is_text = name in ("modules", "forced_by")
        columns[_TITLES[name]] = table[name].to_pylist() if is_text else table[name]
    edges = (each.edges for each in circuits)
    return listing_of(columns, "For", len(details.circuits), edges=edges)


def _worst_utilisations(details: PlanTables, words: Words) -> Listing:
    """A circuit goes by its direction of the highest load. The most overloaded come first."""
    cells = {name: cells_of(column, "labels") for name, column in details.edges.items()}
    load, before, after = (
        cells[name] for name in ("worst_load", "utilisation_before", "utilisation_after")
    )
    circuits = details.circuits_of(range(len(load)))
    links = [sorted(each, key=lambda edge: -load[edge]) for each in circuits]
    links.sort(key=lambda edges: -np.inf if before[edges[0]] is None else -before[edges[0]])
    shown, labels = [edges[0] for edges in links[:MOST_ROWS]], [s.label for s in details.scenarios]

    def shares(of: Sequence[float | None]) -> Any:
        texts = ["no capacity" if of[edge] is None else percent(of[edge] or 0) for edge in shown]
        return np.array(texts, np.object_)

    columns = {
        "Edge": np.array(shown),
        "Joins": [*map(words.link, links[:MOST_ROWS])],
        "Worst load": np.array([Decimal(str(load[edge])) for edge in shown], np.object_),
        "Before": shares(before),
        "After": shares(after),
    }
    if len(labels) > 1:
        columns["In scenario"] = [labels[details.worst_in[e]] * bool(load[e]) for e in shown]
    sizes = (min(after[edge] or 0, 1) for edge in shown)
    return listing_of(columns, "After", len(links), size=sizes, of=[1] * len(shown), edges=links)


def _cut_off(details: PlanTables) -> Listing:
    first = taken(details.cut_off, slice(MOST_ROWS))
    failing = [case.scenario for case in details.cutting_cases for _ in case.cut_off.source]
    columns = {
        "Scenario": [each.label for each in failing[:MOST_ROWS]],
        "From": first["source"],
        "To": first["target"],
        "Demand": first["demand"],
    }
    edges = (each.edges.tolist() for each in failing)
    return listing_of(columns, "Demand", row_count(details.cut_off), edges=edges)


def _smaller_budgets(plan: Plan, words: Words) -> Listing:
    smaller = [each for each in plan.alternatives[:0:-1] if each.budget < plan.spent]

    def circuits(each: Alternative) -> list[Circuit]:
        return each.details.circuits if each.details else []

    def built(each: Alternative) -> str:
        if (details := each.details) is None:
            return "nothing"
        named = [
            f"{words.link(one.edges)} (+{details.modules_text(one.edge) or grouped(one.added)})"
            for one in circuits(each)[:_BUILT_NAMED]
        ]
        return listing(named, len(circuits(each))) or "nothing"

    score = plan.curve_score.capitalize()
    columns: dict[str, Any] = {
        "Budget": np.array([each.budget for each in smaller], np.object_),
        "Builds": [*map(built, smaller)],
        score: np.array([each.score for each in smaller], np.object_),
    }
    edges = ([edge for one in circuits(each) for edge in one.edges] for each in smaller)
    return listing_of(columns, score, len(smaller), edges=edges)
