"""Weighted walks in a network, and their minimal forms."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, overload

import numpy as np

from skewflow.errors import InputError
from skewflow.network.amounts import ObjectArray
from skewflow.network.network import Network
from skewflow.paper.amounts import Amount, amount_of, units_of
from skewflow.paper.networks import SIDED, arrays_of, numbers_of, require_kind
from skewflow.results.columns import node_objects
from skewflow.solving.solution import Solution
from skewflow_solver import (
    Paths,
    edge_of,
    exact_sum,
    is_backward,
    minimal_walks as minimal_paths,
    node_of,
    step_copies,
)

_SHOWN = 5


class Walk(NamedTuple):
    """Edge `edges[k]`, by number, joins `nodes[k]` and `nodes[k + 1]`.

    >>> Walk(["s", "v", "t"], [0, 1])
    Walk(nodes=['s', 'v', 't'], edges=[0, 1], amount=1)
    """

    nodes: Sequence[Any]
    edges: Sequence[int]
    amount: Amount = 1


@dataclass(frozen=True, eq=False, repr=False)
class Walks(Sequence[Walk]):
    """A sequence of walks in `network`. They are kept as arrays, and spelled out one at a time.

    Make one with `Walks.of` or `Walks.of_solution`.

    >>> line = paper.build_network([("s", "v", 2), ("v", "t", 3)], ["s", "t"])
    >>> Walks.of(line, [Walk(["s", "v", "t"], [0, 1], 2)]).value
    2
    >>> [(sorted(walk.edges), walk.amount) for walk in Walks.of_solution(skewflow.solve(line))]
    [([0, 1], 2)]
    """

    network: Network
    _paths: Paths
    _scale: int = 1

    @classmethod
    def of(cls, network: Network, walks: Iterable[Walk]) -> Self:
        """These walks, checked to be joined up and to keep the sides. Capacities play no part."""
        require_kind(network, "undirected", *SIDED, "skew-symmetric")
        walks = list(walks)
        nodes = iter(numbers_of(network, [n for walk in walks for n in walk.nodes]).tolist())
        copies = [part.tolist() for part in step_copies(arrays_of(network))]
        steps: list[int] = []
        for walk in walks:
            steps += _steps(walk, [next(nodes) for _ in walk.nodes], *copies)
        amount, scale = units_of(walk.amount for walk in walks)
        first_step = np.cumsum([0, *(len(walk.edges) for walk in walks)], dtype=np.int64)
        return cls(network, Paths(amount, first_step, np.array(steps, np.int32)), scale)

    @classmethod
    def of_solution(cls, solution: Solution) -> Self:
        """The paths of a solution."""
        return cls(solution.network, solution.path_arrays, solution.scale)

    @property
    def value(self) -> Amount:
        """The sum of the amounts."""
        return amount_of(exact_sum(self._paths.amount), self._scale)

    def __len__(self) -> int:
        return len(self._paths.amount)

    @overload
    def __getitem__(self, index: int) -> Walk: ...
    @overload
    def __getitem__(self, index: slice) -> list[Walk]: ...
    def __getitem__(self, index: int | slice) -> Walk | list[Walk]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        index, network = range(len(self))[index], self.network
        amount, first_step, steps = self._paths
        steps = steps[first_step[index] : first_step[index + 1]]
        source, target = network.source[edge_of(steps)], network.target[edge_of(steps)]
        tails, heads = np.where(is_backward(steps), (target, source), (source, target))
        nodes = self._nodes[np.append(tails, heads[-1])].tolist()
        return Walk(nodes, edge_of(steps).tolist(), amount_of(int(amount[index]), self._scale))

    def __repr__(self) -> str:
        shown = [f"{w.amount} x {' '.join(map(str, w.nodes))}" for w in self[:_SHOWN]]
        more = [f"and {len(self) - _SHOWN:,} more"] if len(self) > _SHOWN else []
        return f"<Walks: {', '.join(shown + more) or 'none'}>"

    @cached_property
    def _nodes(self) -> ObjectArray:
        return node_objects(self.network)


class Decomposition(NamedTuple):
    """Paths and cycles that together use up a network's capacities, or a flow's amounts.

    >>> paths, cycles = paper.decompose_into_paths(paper.Flow([("s", "t", 4)]))
    >>> paths, cycles
    (<Walks: 4 x s t>, <Walks: none>)
    """

    paths: Walks
    cycles: Walks


def minimal_walks(walks: Walks) -> Walks:
    """Remark 2: each walk less its cycles, with the same ends and amount.

    A minimal walk passes a node at most twice, and in an undirected network once. A walk that is a
    cycle becomes a minimal cycle. Below, a loop at `w` is needed to turn round, but only once.

    >>> network = paper.build_network(
    ...     [("s", "v", 1, "out", "in"), ("v", "w", 2, "out", "in"), ("w", "w", 3, "out", "out"),
    ...      ("w", "w", 3, "in", "in"), ("v", "t", 1, "in", "in")])
    >>> minimal_walks(Walks.of(network, [Walk("svwwwwvt", [0, 1, 2, 3, 2, 1, 4])]))
    <Walks: 1 x s v w w v t>
    """
    require_kind(walks.network, "undirected", *SIDED, "skew-symmetric")
    return replace(walks, _paths=minimal_paths(arrays_of(walks.network), walks._paths))


def require_same_edges(walks: Walks, network: Network, maker: str) -> None:
    """Make sure that the walks lie in `network`, which the function `maker` made."""
    fields = "source", "target", "source_side", "target_side"
    if not all(np.array_equal(getattr(walks.network, f), getattr(network, f)) for f in fields):
        raise InputError(
            f"The walks are in another network. Give walks in the one that {maker} makes."
        )


def _steps(walk: Walk, nodes: list[int], tail: list[int], head: list[int]) -> list[int]:
    """Only a loop can be crossed either way, and the side that the walk starts on settles which."""
    if not len(walk.edges) or len(nodes) != len(walk.edges) + 1:
        raise InputError(f"{walk} is not a walk. Give it an edge, and one node more than edges.")
    furthest = 0
    for copy in (2 * nodes[0], 2 * nodes[0] + 1):
        steps: list[int] = []
        for edge, node in zip(walk.edges, nodes[1:], strict=True):
            ways = (2 * edge, 2 * edge + 1) if 0 <= 2 * edge < len(tail) else ()
            fitting = [step for step in ways if tail[step] == copy and node_of(head[step]) == node]
            if not fitting:
                break
            steps.append(fitting[0])
            copy = head[fitting[0]]
        else:
            return steps
        furthest = max(furthest, len(steps))
    raise InputError(
        f"{walk} cannot go from {walk.nodes[furthest]} to {walk.nodes[furthest + 1]} by edge "
        f"{walk.edges[furthest]}. The edge must join them, and where edges have sides, a walk "
        "that arrives by one side goes on by the other."
    )
