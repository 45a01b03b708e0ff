"""A network as a plain digraph with an arc for each step, whose paths are the network's walks."""

from itertools import count
from math import comb
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import IN, INNER, NO_SIDE, ArrayNetwork
from skewflow_solver.core.paths import by_step, other_way
from skewflow_solver.core.steps import mate, node_of
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array


class StepGraph(NamedTuple):
    """A network as a plain digraph, with an arc for each step.

    Terminal `t` starts walks at node `2t` and ends them at `2t + 1`; inner nodes follow. If the
    network is bidirected the graph is `lifted`: an inner node has two copies, by the side that a
    walk must leave on. Otherwise an arc is `open` in its own direction only. Where every walk can
    be turned round, the graph is `reversible`.
    """

    tail: Int32Array
    head: Int32Array
    open: BoolArray
    node_count: int
    terminals: int
    lifted: bool
    reversible: bool

    def path_terminals(self, paths: Paths) -> tuple[Int32Array, Int32Array]:
        first, last = paths.steps[paths.first_step[:-1]], paths.steps[paths.first_step[1:] - 1]
        return node_of(self.tail[first]), node_of(self.head[last])

    def steps_between(self, near: BoolArray) -> BoolArray:
        """The open steps that a walk from a `near` terminal to another one may take."""
        usable = np.ones(self.node_count, np.bool_)
        usable[0 : 2 * self.terminals : 2], usable[1 : 2 * self.terminals : 2] = near, ~near
        return self.open & usable[self.tail] & usable[self.head]

    def splits(self, order: Int64Array | None = None) -> list[BoolArray]:
        """Sets of terminals, such that every walk or its reverse leads out of one of them.

        Each terminal has a code, by its place in `order`, and there is a set for each bit. Where
        walks can be turned round, the codes need only differ. Otherwise none may have all the bits
        of another, so each has half of the bits set, which gives the most codes (Sperner).
        """
        code = np.arange(self.terminals) if order is None else order
        bits = (self.terminals - 1).bit_length()
        if not self.reversible:
            bits = next(k for k in count() if comb(k, k // 2) >= self.terminals)
            halves = np.flatnonzero(np.bitwise_count(np.arange(1 << bits)) == bits // 2)
            code = halves[code * len(halves) // self.terminals]
        return [code >> bit & 1 == 0 for bit in range(bits)]


def step_graph(network: ArrayNetwork, lifted: bool = False) -> StepGraph:
    """The network's graph. A network of arcs is `lifted` too if walks may run against them."""
    lifted, terminals = lifted or network.bidirected, network.terminal_count
    inner = network.terminal == INNER
    number = 2 * terminals + (np.cumsum(inner, dtype=np.int32) - 1) * (1 + lifted)
    number = np.where(inner, number, 2 * network.terminal).astype(np.int32)
    node = by_step(network.source, network.target)
    tail, outer = number[node], ~inner[node]
    if lifted:
        tail += ~outer & (by_step(network.source_side, network.target_side) == IN)
    head = other_way(np.where(outer | lifted, mate(tail), tail))
    is_open = np.repeat(network.usable, 2) & (tail != head) & ~(outer & (head == tail + 1))
    if not lifted:
        is_open[1::2] &= network.source_side == NO_SIDE
    node_count = 2 * terminals + int(inner.sum()) * (1 + lifted)
    return StepGraph(
        tail, head, is_open, node_count, terminals, lifted, lifted or network.undirected
    )
