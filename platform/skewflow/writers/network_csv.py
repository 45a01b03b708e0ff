"""A network as CSV that reads back the same: its edges, and beside them any node table."""

from collections.abc import Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from skewflow.network.network import Network, node_numbers
from skewflow.writers.attributes import plain_edges
from skewflow.writers.columns import Batch, in_batches, with_own_columns
from skewflow.writers.csv_file import write_csv
from skewflow.writers.files import whole_file


def write_network_csv(path: Path, network: Network) -> dict[str, str]:
    """Write the edges, and any node table beside them. Returns the options to read them with."""
    edges, keywords = plain_edges(network), {}
    if network.kind == "directed":
        edges["directed"] = pa.repeat(True, network.edge_count)
    if network.kind == "skew-symmetric":
        keywords["kind"] = "skew-symmetric"
    joined_nodes = int(max(network.source.max(), network.target.max())) + 1
    with ExitStack() as files:
        file = files.enter_context(whole_file(path))
        write_csv(file, in_batches(with_own_columns(edges, network.edge_columns)))
        file.flush()
        if network.node_columns or network.meaning.terminals or joined_nodes < network.node_count:
            beside = path.with_suffix(".nodes.csv")
            file = files.enter_context(whole_file(beside))
            write_csv(file, in_batches(_node_table(network, joined_nodes)))
            keywords["nodes"] = str(beside)
    return keywords


def differences(network: Network, copy: Network) -> list[str]:
    """What of `network` did not reach the `copy` that was read from its CSV."""
    arrays = ("source", "target", "source_side", "target_side", "capacity", "decimals", "kind")
    one, other = network.meaning, copy.meaning
    same = {
        "its edges": all(np.array_equal(getattr(network, a), getattr(copy, a)) for a in arrays),
        "its nodes in their order": network.names.equals(copy.names),
        "its own terminals": list(one.terminals.items()) == list(other.terminals.items()),
        "that flow goes from source to sink only": one.one_way == other.one_way,
        "which nodes carry no through traffic": one.closed == other.closed,
    }
    return [
        *(what for what, kept in same.items() if not kept),
        *_changed("edge", network.edge_columns, copy.edge_columns),
        *_changed("node", network.node_columns, copy.node_columns),
    ]


def _changed(of: str, one: Mapping[str, pa.Array], other: Mapping[str, pa.Array]) -> list[str]:
    return [
        f"the {of} column {name!r} as it was"
        for name, cells in one.items()
        if name not in other or not cells.equals(other[name])
    ]


def _node_table(network: Network, joined_nodes: int) -> Batch:
    marks = {
        node: "yes" if nodes == (name,) else name
        for name, nodes in network.meaning.terminals.items()
        for node in nodes
    }
    order = _row_order(network, joined_nodes)
    ours = {"node": network.names.take(order)}
    if marks or not network.node_columns:  # With one column, nothing would show the separator.
        ours["terminal"] = pa.array(map(marks.get, ours["node"].to_pylist()), pa.string())
    own = {name: cells.take(order) for name, cells in network.node_columns.items()}
    return with_own_columns(ours, own)


def _row_order(network: Network, joined_nodes: int) -> list[int]:
    """The order in which to list the nodes, so that they read back with the same numbers.

    The rows' order numbers the terminals, their members, and the nodes that have no edge. Those
    last keep their places. Each member comes as early as its turn allows.
    """
    groups = network.meaning.terminals.values()
    numbers = iter(node_numbers(network, [node for nodes in groups for node in nodes]).tolist())
    turns, start = {}, -1
    for nodes in groups:
        turn = start
        for place, node in enumerate(islice(numbers, len(nodes))):
            turns[node] = turn = max(turn, node) if node >= joined_nodes else turn
            start = start if place else turn
    turns.pop(-1, None)
    turns |= {node: node for node in range(network.node_count) if node not in turns}
    return sorted(turns, key=turns.__getitem__)
