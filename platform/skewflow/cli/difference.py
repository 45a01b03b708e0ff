"""What changed between two runs, for a person and as JSON."""

from collections import Counter
from decimal import Decimal
from typing import Any

import pandas as pd

from skewflow.analysis.difference import Difference
from skewflow.cli.output import cell_text, section_lines
from skewflow.network.network import shown_edges
from skewflow.network.spelling import listing
from skewflow.runs.running import StoredSolution

_ROWS, _EDGES = 10, 3


def difference_fields(before: StoredSolution, after: StoredSolution) -> dict[str, Any]:
    difference = Difference(before, after)
    return {
        "before": _run_fields(before),
        "after": _run_fields(after),
        "value_change": difference.value_change,
        "edges": difference.edges().to_dict("records"),
        "terminals": difference.terminals().to_dict("records"),
        "cuts": difference.cuts().to_dict("records"),
    }


def difference_text(before: StoredSolution, after: StoredSolution) -> str:
    difference = Difference(before, after)
    change = _signed(difference.value_change) if difference.value_change else "no change"
    lines = [
        f"From run {before.run.id} ({before.run.version}) to run {after.run.id} "
        f"({after.run.version})",
        "",
        f"Value: {before.value:f} -> {after.value:f} ({change})",
        *_caveats(before, after),
        *_edge_lines(difference),
        *_terminal_lines(difference.terminals()),
        *_cut_lines(difference),
    ]
    return "\n".join(map(cell_text, lines))


def _run_fields(solution: StoredSolution) -> dict[str, Any]:
    run = solution.run
    version = {"network": run.version.network, "version": run.version.number}
    return {"run": run.id, **version, "status": solution.status, "value": solution.value}


def _caveats(before: StoredSolution, after: StoredSolution) -> list[str]:
    lines = []
    if before.network.kind != after.network.kind:
        lines.append(f"The network was {before.network.kind}, and is {after.network.kind}.")
    for side, other in ((before, after), (after, before)):
        if side.problem.options.integer and not other.problem.options.integer:
            lines.append(f"Only run {side.run.id} kept to whole amounts.")
        if side.status == "feasible":
            bound = side.upper_bound
            lines.append(f"Run {side.run.id} is not proved maximum; its bound is {bound:f}.")
    return list(dict.fromkeys(lines))


def _edge_lines(difference: Difference) -> list[str]:
    edges, before, after = difference.edges(), difference.before.network, difference.after.network
    labels = before.directory.shown_by_name | after.directory.shown_by_name
    edges[["source", "target"]] = edges[["source", "target"]].map(labels.get)
    shown = [name for name in edges if name not in ("edge_before", "edge_after")]
    header = [str(name).removeprefix("capacity_") for name in shown]
    rows = edges[shown].head(_ROWS).to_numpy().tolist()
    return section_lines(f"Edges: {_counts(edges['change'])}", header, rows, len(edges))


def _terminal_lines(terminals: pd.DataFrame) -> list[str]:
    changed = [row for row in terminals.to_numpy().tolist() if row[1] != "kept" or row[4]]
    changed.sort(key=lambda row: (row[1] == "kept", -abs(row[4] or 0)))
    rows = [
        (name, was, now, _signed(gain), "" if change == "kept" else change)
        for name, change, was, now, gain in changed[:_ROWS]
    ]
    title = f"Terminals: {_counts(terminals['change'][terminals['change'] != 'kept'])}"
    if terminals["amount_change"].isna().any():
        title += ". A run with --value-only leaves their flow unknown"
    elif changed:
        title += ". Flow by terminal"
    return section_lines(title, ("terminal", "before", "after", "change", ""), rows, len(changed))


def _cut_lines(difference: Difference) -> list[str]:
    cuts = difference.cuts().sort_values("change", kind="stable")
    rows = [
        (name, change, was, now, *_places(difference, change, old, new))
        for name, change, was, now, old, new in cuts.head(_ROWS).to_numpy().tolist()
    ]
    header = ["terminal", "change", "before", "after", "was at", "is at"]
    width = len(header) if "moved" in set(cuts["change"]) else 4
    title = f"Cuts: {_counts(cuts['change'])}"
    return section_lines(title, header[:width], [row[:width] for row in rows], len(cuts))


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
