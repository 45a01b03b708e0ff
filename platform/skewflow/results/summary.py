"""The short account of a solution that a person reads."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from skewflow.display import Block, section
from skewflow.errors import flag
from skewflow.network.network import Network, shown_edges
from skewflow.network.spelling import listing
from skewflow.posing.problem import Problem
from skewflow.results.answer import Answer
from skewflow.results.columns import Columns, edge_columns, rows_of
from skewflow.results.explain import METHODS, verdict
from skewflow.results.figures import figure_lines, kept_line
from skewflow.results.fit import fit_in_words
from skewflow.results.highlights import (
    largest_pairs,
    odd_highlights,
    planning_highlights,
    sections,
    tightest_cuts,
)
from skewflow_solver import Int32Array, Int64Array

_PAIRS, _CUTS, _EDGES = 10, 5, 3
_HEADINGS = {"source": "from", "target": "to"}


def answer_summary(answer: Answer) -> list[Block]:
    paths, lengths = answer.multiflow.paths, answer.multiflow.proof.member_lengths()
    lines: list[Block] = [
        *opening(answer.problem),
        *filter(None, [fit_in_words(answer)]),
        *figure_lines(answer, answer.unit),
        verdict(answer),
        *filter(None, [kept_line(answer)]),
        method_line(answer.method, None if paths is None else len(paths.amount)),
    ]
    if answer.status == "feasible":
        lines.append(_advice(answer))
    found, labels = planning_highlights(answer, "labels"), answer.problem.terminals.shown
    if paths is not None and answer.problem.demands is None:
        found["pairs"] = largest_pairs(answer, labels)
        found["pairs_count"] = len(answer.pair_tally.amount)
    if answer.has_cuts and lengths is None:
        found["cuts"] = tightest_cuts(answer, labels, partial(_edge_list, answer.network), _CUTS)
        found["cuts_count"] = len(labels)
    lines += sections(found | odd_highlights(answer, "labels"), answer.has_ordered_pairs)
    return lines + (
        _length_lines(answer, lengths) if answer.has_cuts and lengths is not None else []
    )


def method_line(method: str, path_count: int | None) -> str:
    paths = "" if path_count is None else f" Paths: {path_count:,}."
    return f"Method: {METHODS.get(method, method)}.{paths}"


def _edge_list(network: Network, edges: Int32Array) -> str:
    named = shown_edges(network, edges[:_EDGES])
    return listing(named, len(edges)) or "none: no route to another terminal"


def opening(problem: Problem) -> list[Block]:
    """What was solved and how it was read, and then a gap."""
    network = problem.network
    return [
        f"{network.origin}: {network.kind}, {network.node_count:,} nodes, "
        f"{network.edge_count:,} edges, {len(problem.terminals.names):,} terminals"
        + (f", in {unit}" if (unit := network.conventions.unit) else ""),
        *network.notes,
        *_label_lines(problem),
        "",
    ]


def _advice(answer: Answer) -> str:
    options = answer.problem.options
    if options.integer and (options.demands is not None or options.cost):
        return "The bounds are those of any amounts, which whole ones may not reach."
    return f"A longer {flag('time_limit')} may narrow the gap."


def _label_lines(problem: Problem) -> list[str]:
    """A line that gives each terminal's label and name, as tables show one and JSON the other."""
    terminals = problem.terminals
    pairs = zip(terminals.shown, terminals.keys, strict=True)
    labelled = [f"{label} is node {name}" for label, name in pairs if label != name]
    return [f"Terminals by label: {listing(labelled)}."] if labelled else []


def _length_lines(answer: Answer, lengths: Int64Array) -> list[Block]:
    """The edges that a proof by lengths rests on.

    Under such a proof it is these edges, not the isolating cuts, that hold the value back.
    """
    network, long = answer.network, np.flatnonzero(lengths)
    if not len(long):
        return ["", "No route joins two terminals."]
    shown = long[np.lexsort((network.capacity[long], -lengths[long]))[:_PAIRS]]
    return edge_section("Edges that set the bound", edge_columns(network, shown), len(long))


def edge_section(title: str, columns: Columns, count: int) -> list[Block]:
    """A table of the first of `count` edges, which go by their numbers and their ends."""
    shown = {_HEADINGS.get(name, name): column for name, column in columns.items() if name != "id"}
    return section(title, [*shown], [[*row.values()] for row in rows_of(shown, "labels")], count)


def frame_section(title: str, frame: pd.DataFrame, header: Sequence[str] = ()) -> list[Block]:
    """A table of a frame's first rows."""
    rows = frame.head(_PAIRS).to_numpy().tolist()
    return section(title, header or [*map(str, frame)], rows, len(frame))


def network_fields(network: Network) -> dict[str, object]:
    """What JSON and exports say of a network. It has a `unit` if the source names one."""
    fields = {"network": network.origin, "kind": network.kind, "unit": network.conventions.unit}
    return {name: text for name, text in fields.items() if text is not None}
