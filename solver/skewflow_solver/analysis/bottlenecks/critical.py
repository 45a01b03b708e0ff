"""The edges that lie in every minimum isolating cut of a terminal, read from the paths alone.

When the value is half the sum of the cuts, the paths that end at terminal `t` are a maximum flow
from `t` to the others, sides ignored. An edge is in every minimum cut of `t` if, in that flow's
residual graph, `t` reaches one of its ends and the other end reaches another terminal.

One search serves all terminals. No minimum cut holds an edge with spare capacity, so those edges
shrink the nodes to blocks. The paths of `t` fill its minimum cuts, so no other path gets inside
one: a block can be there only if all paths through it end at `t`. That leaves two terminals a block
at most, and a *state* is a block with one of them.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.analysis.reach import reached
from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.paths import by_step, other_way
from skewflow_solver.core.steps import edge_of, reverse
from skewflow_solver.core.structure import components
from skewflow_solver.core.tally import path_ends
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int32Table, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel

_UNSEEN, _NOBODY = -2, -1


class MinimumCuts(NamedTuple):
    """Which edges are in all minimum isolating cuts of a terminal, and which in none.

    `critical[e, k]` is the terminal all of whose minimum cuts step `2e + k` leaves, or `INNER`. A
    `loose` edge is in no minimum cut. Some other edges may be in none either.
    """

    critical: Int32Array
    loose: BoolArray


def read_cuts(network: ArrayNetwork, paths: Paths, full: BoolArray) -> MinimumCuts:
    """Find the critical and the loose edges.

    The value of `paths` must be half the sum of the minimum isolating cuts.
    """
    block = components(network, ~full & (network.capacity != 0))
    tail = block[by_step(network.source, network.target)]
    head = other_way(tail)
    outer = np.flatnonzero(network.terminal != INNER)
    shared = np.full((network.node_count, 2), _UNSEEN, np.int32)
    shared[block[outer], 0], shared[block[outer], 1] = network.terminal[outer], _NOBODY
    first, last = (network.terminal[end] for end in path_ends(network, paths))
    origin = _common_ends(paths, first, last, head, shared)

    escape = shared.size  # the state of being outside every minimum cut

    def state(blocks: Int32Array, terminals: Int32Array) -> Int64Array:
        known = [shared[blocks, 0] == terminals, shared[blocks, 1] == terminals]
        return np.select(known, [2 * blocks.astype(np.int64), 2 * blocks + 1], escape)

    steps = np.flatnonzero(np.repeat(full, 2) & (tail != head))
    owners = shared[tail[steps]]
    row, slot = np.nonzero((owners >= 0) & (owners != origin[steps, None]))
    before, after = 2 * tail[steps[row]] + slot, state(head[steps[row]], owners[row, slot])
    inside = np.flatnonzero(reached(before, after, 2 * block[outer], escape + 1)[:escape])
    outside = reached(after, before, np.array([escape]), escape + 1)

    smallest = np.full(network.node_count, INNER, np.int32)
    smallest[inside // 2] = shared.ravel()[inside]
    owner = smallest[tail]
    steps = np.flatnonzero((owner != INNER) & (owner != smallest[head]))
    # A block with no path and no terminal leads nowhere.
    steps = steps[outside[state(head[steps], owner[steps])] & (shared[head[steps], 0] != _UNSEEN)]
    critical = np.full(len(tail), INNER, np.int32)
    critical[steps] = owner[steps]
    steps = np.flatnonzero(np.repeat(full, 2) & (origin >= 0))
    loose = network.capacity != 0
    loose[edge_of(steps[~outside[state(tail[steps], origin[steps])]])] = False
    return MinimumCuts(critical.reshape(-1, 2), loose)


@kernel
def _common_ends(
    paths: Paths, first: Int32Array, last: Int32Array, head: Int32Array, shared: Int32Table
) -> Int32Array:
    """Narrow `shared` to the terminals that end all paths through each block.

    Returns, for each step, the terminal that all paths on its edge have behind that step.
    """
    origin = np.full(len(head), _UNSEEN, np.int32)
    for path in range(len(first)):
        one, other = first[path], last[path]
        for k in range(paths.first_step[path], paths.first_step[path + 1]):
            step = paths.steps[k]
            origin[step] = _agreed(origin[step], one)
            origin[reverse(step)] = _agreed(origin[reverse(step)], other)
            for slot in range(2):
                held = shared[head[step], slot]
                if held == _UNSEEN:
                    shared[head[step], slot] = other if slot else one
                elif held != one and held != other:
                    shared[head[step], slot] = _NOBODY
    return origin


@helper
def _agreed(held: int, terminal: int) -> int:
    return _NOBODY if held != _UNSEEN and held != terminal else terminal
