"""The first rows of an answer's tables, which summaries show and the catalogue keeps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, cast

from skewflow.display import Block, section
from skewflow.network.spelling import listing
from skewflow.results import tables
from skewflow.results.answer import Answer
from skewflow.results.columns import View, cells_of, rows_of, taken
from skewflow.results.planning import SHARE_PLACES
from skewflow_solver import CutTally, Int32Array

_KEPT = 10
_AMOUNTS = ("amount", "capacity", "demand", "shortfall")

Highlights = Mapping[str, Any]
"""Lists of rows under `short`, `limits`, `pairs`, `cuts` and `odd_components`, with counts."""


def planning_highlights(answer: Answer, view: View) -> dict[str, Any]:
    """The pairs that are most short and what is most to blame, with a count of each.

    Scaled demands are all short alike, so they list no pairs. A run with cuts has those to blame.
    """
    found: dict[str, Any] = {}
    if answer.problem.demands is not None and answer.factor is None and answer.has_paths:
        short = answer.service.short
        found["short"] = rows_of(taken(tables.demands(answer), short[:_KEPT]), view)
        found["short_count"] = len(short)
    if not answer.has_cuts:
        limits = taken(tables.limits(answer), slice(_KEPT))
        limits.pop("id", None)
        found["limits"] = [
            row | {"share": round(row["share"], SHARE_PLACES)} for row in rows_of(limits, view)
        ]
        found["limit_count"] = len(answer.blame.members)
    return found


def largest_pairs(answer: Answer, names: Sequence[str]) -> list[dict[str, Any]]:
    """Terminals go by these `names`."""
    pairs = answer.largest_pairs(_KEPT) if answer.has_paths else []
    return [{"source": names[s], "target": names[t], "amount": amount} for s, t, amount in pairs]


def tightest_cuts(
    answer: Answer, names: Sequence[str], told: Callable[[Int32Array], object], count: int = _KEPT
) -> list[dict[str, Any]]:
    """Terminals go by these `names`, and `told` gives what is said of a cut's edges."""
    cuts = answer.tightest_cuts(count) if answer.has_cuts else []
    return [
        {"terminal": names[t], "capacity": most, "edges": told(edges)} for t, most, edges in cuts
    ]


def odd_highlights(answer: Answer, view: View) -> dict[str, Any]:
    """The first odd components and their count, if the proof counts them."""
    if answer.odd_tally is None:
        return {}
    capacities = answer.capacities(answer.odd_tally.capacity[:_KEPT]).decimals()
    rows = [
        {"nodes": odd_component_name(answer, number, view), "capacity": capacity}
        for number, capacity in enumerate(capacities)
    ]
    return {"odd_components": rows, "odd_components_count": len(answer.odd_tally.capacity)}


def odd_component_name(answer: Answer, number: int, view: View) -> str:
    """Its first few nodes."""
    nodes = cast(CutTally, answer.odd_tally).nodes_of(number)
    return listing(cells_of(answer.node_names[nodes[:_KEPT]], view), len(nodes))


def with_amounts(highlights: Highlights, convert: Callable[[Any], object]) -> dict[str, Any]:
    """The same, with each amount converted. The catalogue's JSON holds them as text."""
    return {
        name: [
            {k: convert(cell) if k in _AMOUNTS else cell for k, cell in row.items()} for row in rows
        ]
        if isinstance(rows, list)
        else rows
        for name, rows in highlights.items()
    }


def sections(highlights: Highlights, ordered: bool) -> Iterator[Block]:
    """A table for each list that has rows. A pair's two ends may be `ordered`."""
    ends = ("from", "to") if ordered else ("between", "and")
    limits = [row | {"share": f"{row['share']:6.1%}"} for row in highlights.get("limits", ())]
    lists = {name: [r for r in limits if r[name] is not None] for name in ("edge", "node")}
    for name, title, header in (
        ("short", "Pairs that are short", (*ends, "demand", "served", "short")),
        ("pairs", "Flow by terminal pair", (*ends, "amount")),
        ("edge", "Edges to blame", ("edge", "from", "to", "capacity", "share")),
        ("node", "Nodes to blame", ("node", "capacity", "share")),
        ("cuts", "Tightest cuts", ("terminal", "capacity", "edges")),
        ("odd_components", "Odd components outside the cuts", ("nodes", "border")),
    ):
        if rows := lists.get(name) or highlights.get(name):
            cells = [[cell for cell in row.values() if cell is not None] for row in rows]
            yield from section(title, header, cells, highlights.get(f"{name}_count", 0))
    if (more := highlights.get("limit_count", 0) - len(limits)) > 0:
        yield f"More to blame, with smaller shares: {more:,}."
