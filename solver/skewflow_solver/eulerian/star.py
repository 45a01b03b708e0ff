"""The repair at a single node, once all other inner nodes are split off."""

import numpy as np

from skewflow_solver.core.steps import mate, node_of, reverse, reverse_if, side_of
from skewflow_solver.runtime.arrays import Int32Array, Int64Array, Int64Table
from skewflow_solver.runtime.kernels import kernel

MAJOR, MINOR = 0, 1
FIRST_INNER = 3


@kernel
def repair_star(end: Int32Array, shares: Int64Table) -> None:
    """Deal the edges at node 3 out afresh, so that both classes respect its sides.

    `shares[step, class]` fills every edge; the major class starts at terminal 0, and the minor
    runs from terminal 1 to terminal 2. A class respects the sides if it has as many even ends at
    the node as odd ones. The whole does, so it is enough to choose the minor class: so much of
    each terminal's even and odd spokes, and loops for any difference. The star is itself inner
    Eulerian with tight terminals, so by the theorem the least difference can be made up.
    """
    _deal(end, shares, _minor_shares(end, shares))


@kernel
def _minor_shares(end: Int32Array, shares: Int64Table) -> Int64Array:
    """What the minor class is to take of each terminal's even and odd spokes, and of the loops."""
    spokes = np.zeros((FIRST_INNER, 2), np.int64)
    minor = 0
    for step in range(len(end)):
        terminal, far = node_of(end[step]), end[reverse(step)]
        if terminal < FIRST_INNER <= node_of(far):
            for kind in range(2):
                spokes[terminal, side_of(far)] += shares[step, kind] + shares[reverse(step), kind]
            minor += shares[step, MINOR]
    wanted = np.zeros((FIRST_INNER + 1, 2), np.int64)  # the last row is for loops
    lacking = minor
    for terminal in range(1, FIRST_INNER):
        wanted[terminal, 0] = max(minor - spokes[terminal, 1], 0)
        lacking -= wanted[terminal, 0]
    for terminal in range(1, FIRST_INNER):
        more = max(min(lacking, min(minor, spokes[terminal, 0]) - wanted[terminal, 0]), 0)
        wanted[terminal, 0] += more
        wanted[terminal, 1] = minor - wanted[terminal, 0]
        lacking -= more
    wanted[FIRST_INNER, 0], wanted[FIRST_INNER, 1] = max(lacking, 0), max(-lacking, 0)
    return wanted


@kernel
def _deal(end: Int32Array, shares: Int64Table, wanted: Int64Table) -> None:
    """Give the minor class what is `wanted` of each edge at the node, and the major the rest."""
    for edge in range(len(end) // 2):
        inward = 2 * edge + (end[2 * edge] > end[2 * edge + 1])
        near, far = node_of(end[inward]), end[reverse(inward)]
        if node_of(far) < FIRST_INNER or mate(end[inward]) == far:
            continue
        total = 0
        for kind in range(2):
            total += shares[inward, kind] + shares[reverse(inward), kind]
            shares[inward, kind] = shares[reverse(inward), kind] = 0
        part = min(total, wanted[near, side_of(far)])
        wanted[near, side_of(far)] -= part
        shares[reverse_if(inward, near == 2), MINOR] = part
        shares[reverse_if(inward, near != 0), MAJOR] = total - part
