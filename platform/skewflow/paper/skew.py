"""Section 3: skew-symmetric networks, and the bidirected networks that they correspond to."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar, Unpack

import numpy as np
import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.options import ReadOptions
from skewflow.network.batches import Meaning
from skewflow.network.network import Network, names_of
from skewflow.network.symmetry import mate_name, mates
from skewflow.options.keywords import ReadKeywords
from skewflow.options.signatures import public
from skewflow.paper.amounts import within_limit
from skewflow.paper.networks import (
    SIDED,
    Edges,
    arrays_of,
    build_network,
    nodes_of,
    numbers_of,
    require_kind,
)
from skewflow.paper.walks import Walks, require_same_edges
from skewflow.posing.options import Terminals
from skewflow_solver import IN, INNER, OUT, BoolArray, Folding, Mates, fold, step_copies

_Network = TypeVar("_Network", bound=Network)


@dataclass(frozen=True, eq=False, repr=False)
class SkewNetwork(Network):
    """A network of arcs in which node `v` has the mate `v'`, and `u -> v` the mate `v' -> u'`.

    Mates have the same capacity, and a terminal stands for its mate too. Make one with
    `build_skew_network` or `bidirected_to_skew`.

    >>> network = build_skew_network([("s", "t'", 2), ("t", "s'", 2)], ["s", "t"])
    >>> network.node_mate("t'"), network.arc_mate(0)
    ('t', 1)
    """

    _mates: Mates = field(init=False)

    def __post_init__(self) -> None:
        require_kind(self, "skew-symmetric")
        object.__setattr__(self, "_mates", Mates(*mates(self)))

    def node_mate(self, node: Any) -> Any:
        """The mate of a node."""
        return nodes_of(self, self._mates.node[numbers_of(self, [node])])[0]

    def arc_mate(self, arc: int) -> int:
        """The number of an arc's mate. Parallel arcs of one capacity pair off in order."""
        return int(self._mates.arc[arc])

    @cached_property
    def _stands(self) -> BoolArray:
        """The nodes that the bidirected network keeps: of two mates, the one with no prime."""
        plain = [len(mate_name(name)) > len(name) for name in self.names.to_pylist()]
        return np.asarray((self._mates.node == np.arange(self.node_count)) | plain)

    @cached_property
    def _folding(self) -> Folding:
        return fold(arrays_of(self), *self._mates, self._stands)


@public(ReadOptions)
def build_skew_network(
    arcs: Edges, /, terminals: Terminals | None = None, **keywords: Unpack[ReadKeywords]
) -> SkewNetwork:
    """A skew-symmetric network, from the arcs with their mates, given as to `build_network`.

    The terminals may be listed with their mates or without.

    >>> build_skew_network([("s", "v", 2), ("v'", "s'", 3)])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    skewflow.errors.InputError: the edges, row 0 (from 0): the arc s -> v has capacity 2, but ...
    """
    network = build_network(arcs, terminals, **keywords | {"kind": "skew-symmetric"})
    groups: dict[str, tuple[str, ...]] = {}
    for name, nodes in network.meaning.terminals.items():
        if nodes != (name,) or groups.get(mate_name(name)) != (mate_name(name),):
            groups[name] = nodes
    return _recast(SkewNetwork, network, meaning=Meaning(network.kind, groups))


def bidirected_to_skew(network: Network) -> SkewNetwork:
    """The skew-symmetric network of a bidirected or directed one.

    Edge `e` becomes the arcs `2e` and `2e + 1`. An edge that leaves `v` gives an arc from `v` and
    one to `v'`; an edge that enters `v` gives an arc to `v` and one from `v'`.

    >>> paper.edge_list(bidirected_to_skew(paper.build_network([("u", "v", 2, "out", "out")])))
    [('u', "v'", 2), ('v', "u'", 2)]
    """
    require_kind(network, *SIDED)
    network = build_network(network)
    names = [copy for name in network.names.to_pylist() for copy in (name, mate_name(name))]
    for name, mate in zip(names[0::2], names[1::2], strict=True):
        if len(mate) < len(name):
            raise InputError(f"{network.origin}: {name} is named like a mate. Rename that node.")
    tail, head = step_copies(arrays_of(network))
    return _recast(
        SkewNetwork,
        network,
        meaning=replace(network.meaning, kind="skew-symmetric"),
        names=pa.array(names, pa.string()),
        source=tail,
        target=head,
        source_side=np.full(len(tail), OUT, np.int8),
        target_side=np.full(len(tail), IN, np.int8),
        capacity=within_limit(np.repeat(network.capacity, 2)),
        edge_columns={},
        node_columns={},
    )


def skew_to_bidirected(network: SkewNetwork) -> Network:
    """The bidirected network on the nodes with no prime, with an edge for each arc and its mate.

    Edges are in the order of their earlier arcs. Choosing other nodes to keep would give the same
    network with those flipped (Remark 4).

    >>> paper.edge_list(skew_to_bidirected(build_skew_network([("u'", "v", 2), ("v'", "u", 2)])))
    [('u', 'v', 2, 'in', 'in')]
    """
    network = checked(network)
    folding = network._folding
    names = names_of(network, np.flatnonzero(network._stands).astype(np.int32))
    members: list[list[str]] = [[] for _ in network.meaning.terminals]
    for node in np.flatnonzero(folding.network.terminal != INNER):
        members[folding.network.terminal[node]].append(names[node])
    groups = dict(zip(network.meaning.terminals, map(tuple, members), strict=True))
    columns = "source", "target", "source_side", "target_side", "capacity"
    edges = {name: getattr(folding.network, name) for name in columns}
    return _recast(
        Network,
        network,
        meaning=Meaning("bidirected", groups),
        names=pa.array(names, pa.string()),
        edge_columns={},
        node_columns={},
        **edges,
    )


def lift_walks(walks: Walks, network: SkewNetwork) -> Walks:
    """Rule (R): walks in `skew_to_bidirected(network)`, as walks along the arcs of `network`.

    A walk and its reverse lift to mates. An edge-simple minimal walk lifts to a regular path.

    >>> edges = paper.build_network([("s", "v", 1, "out", "out"), ("v", "t", 1, "in", "in")])
    >>> walks = paper.Walks.of(edges, [paper.Walk("svt", [0, 1]), paper.Walk("tvs", [1, 0])])
    >>> lift_walks(walks, bidirected_to_skew(edges))
    <Walks: 1 x s v' t, 1 x t' v s'>
    """
    network = checked(network)
    require_same_edges(walks, skew_to_bidirected(network), "skew_to_bidirected")
    return replace(walks, network=network, _paths=network._folding.lift_walks(walks._paths))


def project_walks(walks: Walks) -> Walks:
    """Walks in a skew-symmetric network, as walks in its bidirected network.

    >>> arcs = build_skew_network([("s", "v'"), ("v", "s'"), ("v'", "t"), ("t'", "v")])
    >>> project_walks(paper.Walks.of(arcs, [paper.Walk(["s", "v'", "t"], [0, 2])]))
    <Walks: 1 x s v t>
    """
    network = checked(walks.network)
    paths = network._folding.project_walks(walks._paths)
    return replace(walks, network=skew_to_bidirected(network), _paths=paths)


def checked(network: Network) -> SkewNetwork:
    """A network of the skew-symmetric kind as a `SkewNetwork`, which it may be already."""
    return network if isinstance(network, SkewNetwork) else _recast(SkewNetwork, network)


def _recast(kind: type[_Network], network: Network, **changes: Any) -> _Network:
    return kind(**{f.name: getattr(network, f.name) for f in fields(Network)} | changes)
