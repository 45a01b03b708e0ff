"""The short account of a difference that a person reads."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from skewflow.analysis.difference import Difference
from skewflow.display import Block, cell_text, section
from skewflow.errors import flag
from skewflow.network.network import shown_edges
from skewflow.network.spelling import listing

_ROWS, _EDGES = 10, 3


def summary(difference: Difference) -> list[Block]:
    before, after = difference.before, difference.after
    names = before.stored_as or "the first", after.stored_as or "the second"
    return [
        f"From {names[0]} ({before.network.origin}) to {names[1]} ({after.network.origin})",
        "",
        *_figure_lines(difference),
        *_caveats(difference, names),
        *_demand_lines(difference),
        *_edge_lines(difference),
        *_node_lines(difference),
        *_cost_lines(difference),
        *_terminal_lines(difference.terminals()),
        *(_cut_lines(difference) if difference.has_cuts else ()),
    ]


def _figure_lines(difference: Difference) -> Iterator[Block]:
    for name in ("factor", "value", "cost"):
        sides = [getattr(side, name) for side in (difference.before, difference.after)]
        if sides != [None, None]:
            was, now = (cell_text(figure) or "none" for figure in sides)
            change = getattr(difference, f"{name}_change")
            by = "" if change is None else f" ({_signed(change) if change else 'no change'})"
            yield f"{name.capitalize()}: {was} -> {now}{by}"


def _caveats(difference: Difference, names: tuple[str, str]) -> list[str]:
    before, after, lines = difference.before, difference.after, []
    if before.network.kind != after.network.kind:
        lines.append(f"The network was {before.network.kind}, and is {after.network.kind}.")
    for name, side, other in ((names[0], before, after), (names[1], after, before)):
        if side.problem.options.integer and not other.problem.options.integer:
            lines.append(f"Only {name} kept to whole amounts.")
        if side.problem.options.closed_terminals and not other.problem.options.closed_terminals:
            lines.append(f"Only {name} had {flag('closed_terminals')}.")
        if not side.is_maximum:
            _, bound = side.score_and_bound
            lines.append(f"{name.capitalize()} is not proved maximum; its bound is {bound:f}.")
        if (cost := side.multiflow.cost) and not cost.proved_least:
            least = side.cost_bound
            lines.append(f"{name.capitalize()} is not proved cheapest; its bound is {least:f}.")
    return list(dict.fromkeys(lines))


def _demand_lines(difference: Difference) -> list[Block]:
    """The pairs whose demand changed, and then those that only got another amount."""
    if (pairs := difference.demands()).empty:
        return []
    is_kept = pairs["change"] == "kept"
    known = pairs[is_kept].dropna(subset=["amount_before", "amount_after"])
    served = known[known["amount_before"] != known["amount_after"]]
    title = f"Demands: {_counts(pairs['change'][~is_kept])}"
    if len(served):
        title += f". Pairs that get another amount for the same demand: {len(served):,}"
    header = ("source", "target", "change", "asked", "asks", "got", "gets")
    rows = [*pairs[~is_kept].to_numpy().tolist(), *served.to_numpy().tolist()]
    return section(title, header, rows[:_ROWS], len(rows))


def _node_lines(difference: Difference) -> list[Block]:
    if not (difference.before.problem.node_capacity or difference.after.problem.node_capacity):
        return []
    nodes = difference.nodes()
    title = f"Node capacities: {_counts(nodes['change'])}"
    rows = _labelled(difference, nodes.head(_ROWS), "node").to_numpy().tolist()
    return section(title, ("node", "change", "before", "after"), rows, len(nodes))


def _cost_lines(difference: Difference) -> list[Block]:
    if difference.cost_change is None:
        return []
    costs, header = difference.costs(), ("source", "target", "before", "after")
    title = f"Costs of edges: {f'{len(costs):,} changed' if len(costs) else 'the same'}"
    rows = _labelled(difference, costs.head(_ROWS), "source", "target").to_numpy()[:, : len(header)]
    return section(title, header, rows.tolist(), len(costs))


def _labelled(difference: Difference, frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The frame with the nodes in these columns as a person knows them."""
    before, after = difference.before.network, difference.after.network
    labels = before.directory.shown_by_name | after.directory.shown_by_name
    return frame.assign(**{name: frame[name].map(labels.get) for name in columns})


def _edge_lines(difference: Difference) -> list[Block]:
    edges = _labelled(difference, difference.edges(), "source", "target")
    shown = [name for name in edges if name not in ("edge_before", "edge_after")]
    header = [str(name).removeprefix("capacity_") for name in shown]
    rows = edges[shown].head(_ROWS).to_numpy().tolist()
    return section(f"Edges: {_counts(edges['change'])}", header, rows, len(edges))


def _terminal_lines(terminals: pd.DataFrame) -> list[Block]:
    changed = [row for row in terminals.to_numpy().tolist() if row[1] != "kept" or row[4]]
    changed.sort(key=lambda row: (row[1] == "kept", -abs(row[4] or 0)))
    rows = [
        (name, was, now, _signed(gain), "" if change == "kept" else change)
        for name, change, was, now, gain in changed[:_ROWS]
    ]
    title = f"Terminals: {_counts(terminals['change'][terminals['change'] != 'kept'])}"
    if terminals["amount_change"].isna().any():
        title += f". A run with {flag('value_only')} leaves their flow unknown"
    elif changed:
        title += ". Flow by terminal"
    return section(title, ("terminal", "before", "after", "change", ""), rows, len(changed))


def _cut_lines(difference: Difference) -> list[Block]:
    cuts = difference.cuts().sort_values("change", kind="stable")
    rows = [
        (name, change, was, now, *_places(difference, change, old, new))
        for name, change, was, now, old, new in cuts.head(_ROWS).to_numpy().tolist()
    ]
    header = ["terminal", "change", "before", "after", "was at", "is at"]
    width = len(header) if "moved" in set(cuts["change"]) else 4
    title = f"Cuts: {_counts(cuts['change'])}"
    return section(title, header[:width], [row[:width] for row in rows], len(cuts))


def _places(difference: Difference, change: str, old: list[int], new: list[int]) -> list[str]:
    """Where a cut was and is, with the edges that differ first."""
    if change != "moved":
        return ["", ""]
    was, now = (
        shown_edges(difference.before.network, old),
        shown_edges(difference.after.network, new),
    )
    return [
        listing(sorted(names, key=set(others).__contains__)[:_EDGES], len(names)) or "no edge"
        for names, others in ((was, now), (now, was))
    ]


def _counts(changes: "pd.Series[Any]") -> str:
    counted = sorted(Counter(changes).items())
    return ", ".join(f"{count:,} {change}" for change, count in counted) or "the same"


def _signed(amount: Decimal | None) -> str:
    return "" if amount is None else f"{amount:+f}" if amount else "0"
