"""Failures of edges, nodes and shared-risk groups. What fails has capacity zero."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import numpy as np
import pyarrow as pa

from skewflow.errors import InputError, flag
from skewflow.formats.tables.cells import text_of
from skewflow.formats.tables.headers import find_column
from skewflow.formats.tables.words import say_nothing
from skewflow.network.changing import groups, mates_or_selves, members_of
from skewflow.network.network import Network
from skewflow.network.spelling import listing, node_name
from skewflow.scenarios.options import FailOptions
from skewflow.scenarios.scenario import Scenario, edge_name, new_scenario
from skewflow_solver import Int32Array

_FAILED = Decimal(0)


def failures(network: Network, options: FailOptions) -> list[Scenario]:
    """The scenarios of `fail`, each with a name of its own. A row of the source fails whole."""
    group = groups(network, options.both_ways, whole_rows=True)
    found: list[Scenario] = []
    for what in options.fail or ():
        if what.lower() == "edges":
            title, some = "edge", _edges_failing(network, group, members_of(group), "-")
        elif what.lower() == "nodes":
            every = enumerate(node_failures(network))
            title, some = "node", [each for node, each in every if node == each.subject["nodes"][0]]
        else:
            title, some = _risks_failing(network, what, group)
        found += [each.suffixed("", fails=title) for each in some]
    return _told_apart(found)


def edge_failures(network: Network, both_ways: bool = False) -> list[Scenario]:
    """A scenario for each edge. With `both_ways`, one of two opposite arcs stands for both."""
    group = groups(network, both_ways)
    edges = members_of(group) if both_ways else range(network.edge_count)
    return _edges_failing(network, group, edges, "<->")


def node_failures(network: Network) -> list[Scenario]:
    """A scenario for each node.

    A node loses all its edges. A terminal stays one, and is cut off.
    """
    mate, edges_at = mates_or_selves(network)[0].tolist(), _edges_at(network)
    labels = network.directory.shown()
    return [
        new_scenario(
            name,
            labels[node],
            dict.fromkeys(edges_at[node] + edges_at[mate[node]], _FAILED),
            node=name,
            nodes=sorted({node, mate[node]}),
        )
        for node, name in enumerate(network.names.to_pylist())
    ]


def _edges_failing(
    network: Network, group: Int32Array, edges: Iterable[int], both: str
) -> list[Scenario]:
    together = members_of(group)
    names, ids = network.names.to_pylist(), network.edge_columns.get("id")
    labels = network.directory.shown()
    return [
        new_scenario(
            edge_name(network, edge, names, together[group[edge]], both),
            edge_name(network, edge, labels, together[group[edge]], both),
            dict.fromkeys(together[group[edge]], _FAILED),
            edge=edge,
            id=None if ids is None else ids[edge].as_py(),
            source=names[network.source[edge]],
            target=names[network.target[edge]],
        )
        for edge in edges
    ]


def _edges_at(network: Network) -> list[list[int]]:
    edges_at: list[list[int]] = [[] for _ in range(network.node_count)]
    for ends in (network.source, network.target):
        for edge, node in enumerate(ends.tolist()):
            edges_at[node].append(edge)
    return edges_at


def _risks_failing(network: Network, column: str, group: Int32Array) -> tuple[str, list[Scenario]]:
    """The column's title, and a scenario for each group that it names, of edges or of nodes."""
    title, edges = _shared_risks(network, column, network.edge_columns)
    node_title, nodes = _shared_risks(network, column, network.node_columns)
    if not (title := title or node_title):
        others = {*network.edge_columns, *network.node_columns} - {"twin_of"}
        choices = listing(["edges", "nodes", *sorted(others)], most=20)
        raise InputError(
            f"{network.origin}: there is no column {column!r}. Give {flag('fail')} one or more of "
            f"{choices}."
        )
    if not (edges or nodes):
        raise InputError(
            f"{network.origin}: the column {title!r} names no group. In each row, list what it "
            "fails with, such as its ducts, with ; between."
        )
    together, edges_at, found = members_of(group), _edges_at(network) if nodes else [], []
    for name in edges | nodes:
        named = [*edges[name], *(edge for node in nodes[name] for edge in edges_at[node])]
        down = {other: _FAILED for edge in named for other in together[group[edge]]}
        found.append(new_scenario(name, name, down, nodes=nodes[name]))
    return title, found


def _shared_risks(
    network: Network, column: str, columns: Mapping[str, pa.Array]
) -> tuple[str | None, dict[str, list[int]]]:
    """The title of the column, if it is among these, and the rows of each group that it names."""
    rows: dict[str, list[int]] = defaultdict(list)
    if (place := find_column(network.origin, [*columns], column)) is None:
        return None, rows
    title = [*columns][place]
    cells = text_of(columns[title])
    texts = cells.to_pylist()
    for row in np.flatnonzero(~say_nothing(cells)).tolist():
        for name in filter(None, map(node_name, re.split("[;,]", texts[row]))):
            rows[name].append(row)
    return title, rows


def _told_apart(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Scenarios of one name, such as parallel edges, also say what it is that fails."""
    count = Counter(each.name for each in scenarios) + Counter(["intact"])

    def told_apart(each: Scenario) -> Scenario:
        what = each.subject["fails"]
        if "edge" in each.subject:
            what = f"edge {each.subject['edge']}"
        return each.suffixed(f" ({what})") if count[each.name] > 1 else each

    return [*map(told_apart, scenarios)]
