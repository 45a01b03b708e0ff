"""The paths through each node, along each edge and between each two terminals."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from skewflow.results.columns import Lists, cells_of
from skewflow.store.locality import by_blocks
from skewflow.store.parts import spans
from skewflow_solver import (
    ArrayNetwork,
    Int32Array,
    Int64Array,
    Paths,
    edge_of,
    path_ends,
    path_nodes,
)


class PathLists(NamedTuple):
    """Nodes, edges or pairs of terminals, each with the paths that it is on.

    Item `items[k]` is on the paths `paths[k]`, whose amounts total `amount[k]`.
    """

    items: Int64Array
    amount: Int64Array
    paths: list[Any]


def by_edge(network: ArrayNetwork, paths: Paths) -> Iterator[PathLists]:
    """The edges come in the order of `by_blocks`, and no batch holds two of its groups."""
    groups = by_blocks(network.source, network.target)
    return _inverted(paths, paths.first_step, edge_of(paths.steps), network.edge_count, groups)


def by_node(network: ArrayNetwork, paths: Paths) -> Iterator[PathLists]:
    nodes, first = path_nodes(network, paths)
    return _inverted(paths, first, nodes, network.node_count)


def by_pair(network: ArrayNetwork, paths: Paths) -> Iterator[PathLists]:
    """The paths between each two terminals.

    An item is the lesser terminal times the number of terminals, plus the greater.
    """
    one, other = (network.terminal[end].astype(np.int64) for end in path_ends(network, paths))
    codes = np.minimum(one, other) * network.terminal_count + np.maximum(one, other)
    pairs, place = np.unique(codes, return_inverse=True)
    for lists in _inverted(paths, np.arange(len(codes) + 1), place.astype(np.int32), len(pairs)):
        yield lists._replace(items=pairs[lists.items])


def _inverted(
    paths: Paths,
    first: Int64Array,
    items: Int32Array,
    count: int,
    groups: Iterable[Int64Array] | None = None,
) -> Iterator[PathLists]:
    """Batches of the items that are on some path. A path is listed once for an item."""
    from scipy.sparse import csr_array

    if not len(items):
        return
    narrow = first.astype(np.int32) if len(items) < 2**31 else first
    shape = (len(paths.amount), count)
    table = csr_array((np.ones(len(items), np.bool_), items, narrow), shape).tocsc()
    table.sum_duplicates()
    sizes = np.diff(table.indptr)
    for group in [np.arange(count)] if groups is None else groups:
        used = group[sizes[group] > 0]
        for span in spans(np.append(0, np.cumsum(sizes[used]))):
            some = table[:, used[span]]
            amount = np.add.reduceat(paths.amount[some.indices], some.indptr[:-1])
            through = cells_of(Lists(some.indices, some.indptr), "names")
            yield PathLists(used[span], amount, through)
