"""Making networks that carry their terminals, and looking at them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd

from skewflow.errors import InputError
from skewflow.formats.loading import Source, load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.batches import Kind, Meaning
from skewflow.network.network import Network, names_of, node_numbers
from skewflow.network.spelling import listing, node_name, suggestion
from skewflow.network.symmetry import mate_name
from skewflow.options.keywords import ReadKeywords
from skewflow.options.signatures import public
from skewflow.options.values import as_pandas
from skewflow.paper.amounts import amount_of
from skewflow.posing.options import SolveOptions, Terminals
from skewflow.posing.problem import pose
from skewflow.results.columns import cells_of, node_list, node_objects
from skewflow_solver import (
    IN,
    INNER,
    NO_SIDE,
    OUT,
    UNLIMITED,
    ArrayNetwork,
    Int32Array,
    unbalanced_nodes,
)

Edges: TypeAlias = Iterable[Sequence[Any]] | Source

SIDED: tuple[Kind, ...] = ("directed", "bidirected")

_COLUMNS = ["source", "target", "capacity", "source_side", "target_side"]
_SIDES = {OUT: "out", IN: "in", NO_SIDE: None}


@public(ReadOptions)
def build_network(
    edges: Edges, /, terminals: Terminals | None = None, **keywords: Unpack[ReadKeywords]
) -> Network:
    """A network with its terminals, from rows or from anything that `skewflow.solve` reads.

    A row is `(source, target)` for a capacity of 1, or `(source, target, capacity)`, or that and
    the two sides, each "out" or "in". Rows with sides are bidirected. Others are undirected, or
    arcs with `kind="directed"`. For many edges, give a NumPy array of rows or a frame.

    >>> build_network([("s", "v", 2, "out", "in"), ("v", "t", 2, "out", "out")], ["s", "t"])
    <Network the edges: bidirected, 3 nodes, 2 edges>
    """
    read, options = ReadOptions.among(keywords), SolveOptions.among({"terminals": terminals})
    given = as_pandas(edges)
    if isinstance(given, str | PathLike | pd.DataFrame | Network) or hasattr(given, "adj"):
        network = load_network(given, read)
    else:
        network = replace(load_network(_frame(given), read), origin="the edges")
    if options.terminals is not None:
        numbers_of(network, [node for nodes in options.terminals.values() for node in nodes])
    meaning, capacity = network.meaning, network.capacity
    groups = meaning.terminals if options.terminals is None else options.terminals
    if (meaning.closed or meaning.one_way) and len(groups) > 1:
        capacity = pose(network, SolveOptions(groups)).arrays.capacity
    return replace(network, meaning=Meaning(network.kind, groups), capacity=capacity)


def edge_list(network: Network) -> list[tuple[Any, ...]]:
    """The edges in order, as the rows that `build_network` takes.

    >>> edge_list(build_network([(1, 2, "0.5"), (2, 3, 4)]))
    [(1, 2, Decimal('0.5')), (2, 3, 4)]
    """
    nodes, scale = node_objects(network), 10**network.decimals
    capacities = network.capacities.converted(lambda u: amount_of(u, scale), Decimal("Infinity"))
    columns: list[Any] = [nodes[network.source], nodes[network.target], capacities]
    if network.kind in ("bidirected", "mixed"):
        for sides in (network.source_side, network.target_side):
            columns.append([_SIDES[side] for side in sides.tolist()])
    return list(zip(*columns, strict=True))


def is_inner_eulerian(network: Network) -> bool:
    """Whether capacities are whole, and at each inner node even or, with sides, as much in as out.

    >>> [is_inner_eulerian(build_network(["av", "bv", "cv"], list(t))) for t in ("abc", "abcv")]
    [False, True]
    """
    return _whole(network) and not len(unbalanced_nodes(arrays_of(network)))


# What follows is for the rest of the package.


def arrays_of(network: Network) -> ArrayNetwork:
    """The network as the solver sees it, with however many terminals it has."""
    groups = list(network.meaning.terminals.values())
    if network.kind == "skew-symmetric":
        groups = [(*nodes, *map(mate_name, nodes)) for nodes in groups]
    numbers = node_numbers(network, [node for nodes in groups for node in nodes])
    owners = np.repeat(np.arange(len(groups)), [len(nodes) for nodes in groups])
    terminal = np.full(network.node_count, INNER, np.int32)
    terminal[numbers[numbers >= 0]] = owners[numbers >= 0]
    sides = network.source_side, network.target_side
    return ArrayNetwork(network.source, network.target, *sides, network.capacity, terminal)


def numbers_of(network: Network, nodes: Iterable[Any]) -> Int32Array:
    """The number of each of the caller's nodes."""
    if isinstance(nodes, str):
        raise InputError(f"The nodes are given as the text {nodes!r}. Give a list of nodes.")
    names = [node_name(node) for node in nodes]
    numbers = node_numbers(network, names)
    if (numbers < 0).any():
        name, known = names[int(np.argmin(numbers))], network.names.to_pylist()
        hint = suggestion(name, known) or f"Its nodes are {listing(known)}."
        raise InputError(f"{network.origin}: there is no node {name!r}. {hint}")
    return numbers


def nodes_of(network: Network, numbers: Int32Array) -> list[Any]:
    """These nodes as the caller knows them."""
    return cells_of(node_list(network)[numbers], "objects")


def require_kind(network: Network, *kinds: Kind) -> None:
    if network.kind not in kinds:
        raise InputError(
            f"{network.origin}: the network is {network.kind}, and this needs one that is "
            f"{' or '.join(kinds)}. Convert it, or build it with another kind."
        )


def require_inner_eulerian(network: Network) -> None:
    if not _whole(network):
        fault = "its capacities are not all whole and finite"
    elif len(nodes := unbalanced_nodes(arrays_of(network))):
        fault = f"it does not balance at {listing(names_of(network, nodes[:9]), len(nodes))}"
    else:
        return
    raise InputError(
        f"{network.origin}: the network is not inner Eulerian, since {fault}. "
        "skewflow.solve takes any network."
    )


def _whole(network: Network) -> bool:
    return not network.decimals and not (network.capacity == UNLIMITED).any()


def _frame(edges: Iterable[Any]) -> pd.DataFrame:
    if isinstance(edges, np.ndarray) and edges.ndim == 2 and edges.shape[1] in (2, 3):
        frame = pd.DataFrame(edges, columns=_COLUMNS[: edges.shape[1]])
        return frame if edges.shape[1] == 3 else frame.assign(capacity=1)
    rows = [(*row, 1) if len(row) == 2 else tuple(row) for row in edges]
    if not rows:
        raise InputError("There are no edges. Give at least one.")
    for number, row in enumerate(rows):
        if len(row) not in (3, 5) or len(row) != len(rows[0]):
            raise InputError(
                f"Edge {number} is {row!r}. Give each edge as source, target and capacity, "
                "and give two sides either to all or to none."
            )
    return pd.DataFrame(rows, columns=_COLUMNS[: len(rows[0])], dtype=object)
