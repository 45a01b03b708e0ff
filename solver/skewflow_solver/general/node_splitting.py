"""Node capacities as the capacities of added edges, so that a free multiflow's solver applies.

The network's own edges keep their numbers. Each added edge belongs to a node, and has that node's
capacity. A visit to the node crosses at least one of them, and none twice.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from skewflow_solver.core.errors import Unbounded
from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, UNLIMITED, ArrayNetwork
from skewflow_solver.core.proofs import CutProof, LengthProof, Proof
from skewflow_solver.core.steps import edge_of, reverse
from skewflow_solver.core.tally import step_tails
from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel


@dataclass(frozen=True, eq=False)
class Split:
    """`network` has no node capacities. Its added edges belong to the `owner`s in `original`."""

    original: ArrayNetwork
    network: ArrayNetwork
    owner: Int64Array

    def lengths(self, by_edge: Int64Array | None) -> Int64Array:
        """Lengths of the original's edges, by default 1, with none for the added ones."""
        own = np.ones(self.original.edge_count, np.int64) if by_edge is None else by_edge
        return np.append(own, np.zeros(len(self.owner), np.int64))

    def paths_back(self, paths: Paths) -> Paths:
        """The paths without their added edges."""
        own = edge_of(paths.steps) < self.original.edge_count
        return Paths(paths.amount, np.append(0, np.cumsum(own))[paths.first_step], paths.steps[own])

    @contextmanager
    def refusing_in_own_edges(self) -> Iterator[None]:
        """If the block finds `network` unbounded, name the route without its added edges."""
        try:
            yield
        except Unbounded as refusal:
            own = edge_of(refusal.steps) < self.original.edge_count
            raise Unbounded(refusal.steps[own]) from None

    def back(self, multiflow: Multiflow) -> Multiflow:
        """The answer for the original. A path that passes through a terminal ends there."""
        paths = multiflow.paths and self.paths_back(multiflow.paths)
        if paths is not None:
            ends = (step_tails(self.original, each) for each in (paths.steps, reverse(paths.steps)))
            paths = _first_legs(paths, *(self.original.terminal[end] for end in ends))
        return replace(multiflow, paths=paths, proof=self.proof_back(multiflow.proof))

    def proof_back(self, proof: Proof) -> Proof:
        """A node is as long as its added edges together. Cuts give each edge that they cross 1."""
        original, lengths = self.original, proof.member_lengths()
        if isinstance(proof, CutProof):
            if not len(self.owner):
                return proof
            lengths = proof.crossings(self.network)
        if lengths is None:
            return replace(proof, region=original.terminal)
        of_nodes = np.zeros(original.node_count, np.int64)
        np.add.at(of_nodes, self.owner, lengths[original.edge_count :])
        lengths = np.append(lengths[: original.edge_count], of_nodes)
        return LengthProof(proof.bound, original.terminal, lengths)


class _Builder:
    """A copy of a network, whose edges' ends can be moved, and to which more can be added."""

    def __init__(self, network: ArrayNetwork) -> None:
        self.original, self.terminal = network, network.terminal.copy()
        self.end = np.stack([network.source, network.target])
        self.side = np.stack([network.source_side, network.target_side])
        self.limit = _binding_limits(network)
        self.is_limited = self.limit != UNLIMITED
        self._added: list[Int64Array] = [np.zeros((5, 0), np.int64)]

    def new_nodes(self, count: int) -> Int64Array:
        self.terminal = np.append(self.terminal, np.full(count, INNER, np.int32))
        return np.arange(len(self.terminal) - count, len(self.terminal))

    def lift_terminals(self) -> tuple[Int64Array, Int64Array]:
        """Make the limited terminal nodes inner. Returns them, and the new nodes in their place."""
        old = np.flatnonzero(self.is_limited & (self.original.terminal != INNER))
        new = self.new_nodes(len(old))
        self.terminal[new], self.terminal[old] = self.terminal[old], INNER
        return old, new

    def join(
        self, owner: ArrayLike, source: ArrayLike, target: ArrayLike, sides: tuple[int, int]
    ) -> None:
        self._added.append(np.array(np.broadcast_arrays(owner, source, target, *sides), np.int64))

    def split(self) -> Split:
        owner, *ends = np.hstack(self._added)
        source, target = np.hstack([self.end, ends[:2]]).astype(np.int32)
        source_side, target_side = np.hstack([self.side, ends[2:]]).astype(np.int8)
        capacity = np.append(self.original.capacity, self.limit[owner])
        network = ArrayNetwork(source, target, source_side, target_side, capacity, self.terminal)
        return Split(self.original, network, owner)


def split_nodes(network: ArrayNetwork) -> Split:
    """A network with the same maximum, in which edges hold all the capacities."""
    built = _Builder(network)
    if built.is_limited.any():
        (_turn_by_loops if network.undirected else _cut_in_halves)(built)
    return built.split()


def hang_terminals(network: ArrayNetwork) -> Split:
    """A network of the same kind whose maximum is no lower.

    If it is undirected, each limited terminal hangs by one more edge. That leaves out the limits
    of inner nodes, and lets paths pass through those terminals.
    """
    built = _Builder(network)
    if network.undirected:
        old, new = built.lift_terminals()
        built.join(old, old, new, (NO_SIDE, NO_SIDE))
    return built.split()


def _turn_by_loops(built: _Builder) -> None:
    """Every edge enters both of its ends, so a path goes on only by a loop that leaves twice."""
    built.side[:] = IN
    inner = np.flatnonzero(built.terminal == INNER)
    built.join(inner, inner, inner, (OUT, OUT))
    old, new = built.lift_terminals()
    built.join(old, old, new, (OUT, IN))


def _cut_in_halves(built: _Builder) -> None:
    """An arc leads from the half that edges enter to the half that they leave.

    A two-way edge ends at a junction of its own, with an arc to the one half and from the other.
    """
    limited, exit_of = np.flatnonzero(built.is_limited), np.arange(built.original.node_count)
    exit_of[limited] = built.new_nodes(len(limited))
    built.join(limited, limited, exit_of[limited], (OUT, IN))
    two_way = (built.side == NO_SIDE) & built.is_limited[built.end]
    served, junctions = built.end[two_way], built.new_nodes(int(two_way.sum()))
    built.end = np.where(built.side == OUT, exit_of[built.end], built.end)
    built.end[two_way] = junctions
    for nodes, outside in (served, junctions), built.lift_terminals():
        built.join(nodes, outside, nodes, (OUT, IN))
        built.join(nodes, exit_of[nodes], outside, (OUT, IN))


def _binding_limits(network: ArrayNetwork) -> Int64Array:
    """Each node's capacity, or `UNLIMITED` if its edges cannot bring more than that."""
    limit, brought = network.limits[network.edge_count :], np.zeros(network.node_count, np.int64)
    is_open = np.zeros(network.node_count, np.bool_)
    for end in network.source, network.target:
        np.add.at(brought, end, np.maximum(network.capacity, 0))
        is_open[end[network.capacity == UNLIMITED]] = True
    return np.where(is_open | (limit < brought), limit, UNLIMITED)


@kernel
def _first_legs(paths: Paths, behind: Int32Array, beyond: Int32Array) -> Paths:
    """Each path up to the first other terminal, from its last visit to its own before that.

    `behind` and `beyond` give the terminal at each end of each step.
    """
    first_step, steps = np.zeros_like(paths.first_step), np.empty_like(paths.steps)
    for path in range(len(paths.amount)):
        origin, size = behind[paths.first_step[path]], first_step[path]
        for k in range(paths.first_step[path], paths.first_step[path + 1]):
            size = first_step[path] if behind[k] == origin else size
            steps[size] = paths.steps[k]
            size += 1
            if beyond[k] != INNER and beyond[k] != origin:
                break
        first_step[path + 1] = size
    return Paths(paths.amount, first_step, steps[: first_step[-1]])
