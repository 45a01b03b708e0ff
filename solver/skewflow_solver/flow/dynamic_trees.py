"""Sleator and Tarjan's dynamic trees: rooted trees whose arcs each have some room.

Each tree is held as disjoint paths, and each path as a splay tree that has the root's end on its
left. The top of a splay tree points up to the node that its path hangs from. In trees of at most
k nodes, every operation takes O(log k) time, amortised.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.runtime.arrays import Int64Array, Int64Table
from skewflow_solver.runtime.kernels import helper, kernel

NONE = -1  # It indexes a spare last row, which stands for an empty splay tree.
_NO_ARC = 2**63 - 1  # the room above a root

# The columns of a node's row. First come its neighbours in its splay tree.
_LEFT, _RIGHT, _UP = 0, 1, 2
_ROOM = 3  # on the arc to its parent
_LEAST = 4  # the least room at or below it in the splay tree
_OWED = 5  # what is still to be taken from the rooms below it there
_HANGING = 6  # how many nodes are in the other paths that hang from it, at any depth
_SIZE = 7  # how many are at or below it in the splay tree, with all that hang from those


class Forest(NamedTuple):
    rows: Int64Table
    rotations: Int64Array  # a single count, of the work done


def single_nodes(count: int) -> Forest:
    """A forest with no arcs."""
    rows = np.zeros((count + 1, _SIZE + 1), np.int64)
    rows[:, [_LEFT, _RIGHT, _UP]] = NONE
    rows[:, [_ROOM, _LEAST]] = _NO_ARC
    rows[:count, _SIZE] = 1
    return Forest(rows, np.zeros(1, np.int64))


@helper
def tree_size(forest: Forest, node: int) -> int:
    _expose(forest, node)
    return int(forest.rows[node, _SIZE])


@helper
def link(forest: Forest, root: int, parent: int, room: int) -> None:
    """Hang a root from a node of another tree, by an arc with so much room."""
    rows = forest.rows
    _expose(forest, root)
    _expose(forest, parent)
    rows[root, _UP] = parent
    rows[root, _ROOM] = rows[root, _LEAST] = room
    rows[parent, _HANGING] += rows[root, _SIZE]
    rows[parent, _SIZE] += rows[root, _SIZE]


@helper
def cut(forest: Forest, node: int) -> int:
    """Remove the arc from a node to its parent, and return the room that was left on it."""
    rows = forest.rows
    _expose(forest, node)
    room = int(rows[node, _ROOM])
    rows[rows[node, _LEFT], _UP] = rows[node, _LEFT] = NONE
    rows[node, _ROOM] = rows[node, _LEAST] = _NO_ARC
    rows[node, _SIZE] = 1 + rows[node, _HANGING]
    return room


@helper
def send_to_root(forest: Forest, node: int, most: int) -> tuple[int, int]:
    """Use up what fits of `most` on the path up from a node that is no root.

    Returns the root and that amount.
    """
    rows, root = forest.rows, node
    _expose(forest, node)
    while rows[root, _LEFT] != NONE:
        root = int(rows[root, _LEFT])
    _splay(forest, root)
    path = rows[root, _RIGHT]
    amount = int(min(most, rows[path, _LEAST]))
    _take(rows, path, amount)
    rows[root, _LEAST] = rows[path, _LEAST]
    return root, amount


@helper
def highest_full(forest: Forest, node: int) -> int:
    """On the path up from a node, the last one whose arc has no room, or `NONE`."""
    rows = forest.rows
    _expose(forest, node)
    if rows[node, _LEAST]:
        return NONE
    while rows[node, _ROOM] or not rows[rows[node, _LEFT], _LEAST]:
        node = int(rows[node, _RIGHT if rows[rows[node, _LEFT], _LEAST] else _LEFT])
        _pass_down(rows, node)
    _splay(forest, node)
    return node


@kernel
def _expose(forest: Forest, node: int) -> None:
    """Make one path of the nodes from the root to this one, which ends at the top of its splay."""
    rows, below, above = forest.rows, NONE, node
    while above != NONE:
        _splay(forest, above)
        rows[above, _HANGING] += rows[rows[above, _RIGHT], _SIZE] - rows[below, _SIZE]
        rows[above, _RIGHT] = below
        _add_up(rows, above)
        below, above = above, int(rows[above, _UP])
    _splay(forest, node)


@kernel
def _splay(forest: Forest, node: int) -> None:
    """Rotate a node to the top of its splay tree. It then owes its children nothing."""
    rows = forest.rows
    while not _is_top(rows, node):
        parent = rows[node, _UP]
        if not _is_top(rows, parent):
            _pass_down(rows, rows[parent, _UP])
            in_line = _side(rows, node) == _side(rows, parent)
            _pass_down(rows, parent)
            _rotate(forest, parent if in_line else node)
        _rotate(forest, node)
    _pass_down(rows, node)


@helper
def _rotate(forest: Forest, node: int) -> None:
    """Put a node in its parent's place."""
    rows = forest.rows
    parent, side = rows[node, _UP], _side(rows, node)
    _pass_down(rows, parent)
    _pass_down(rows, node)
    if not _is_top(rows, parent):
        rows[rows[parent, _UP], _side(rows, parent)] = node
    rows[node, _UP] = rows[parent, _UP]
    inner = rows[parent, side] = rows[node, 1 - side]
    rows[node, 1 - side] = rows[inner, _UP] = parent
    rows[parent, _UP] = node
    _add_up(rows, parent)
    _add_up(rows, node)
    forest.rotations[0] += 1


@helper
def _side(rows: Int64Table, node: int) -> int:
    return _RIGHT if rows[rows[node, _UP], _RIGHT] == node else _LEFT


@helper
def _is_top(rows: Int64Table, node: int) -> bool:
    return bool(rows[rows[node, _UP], _side(rows, node)] != node)


@helper
def _add_up(rows: Int64Table, node: int) -> None:
    left, right = rows[node, _LEFT], rows[node, _RIGHT]
    rows[node, _LEAST] = min(rows[node, _ROOM], rows[left, _LEAST], rows[right, _LEAST])
    rows[node, _SIZE] = 1 + rows[node, _HANGING] + rows[left, _SIZE] + rows[right, _SIZE]


@helper
def _take(rows: Int64Table, node: int, amount: int) -> None:
    """Lower every room at or below a node of a splay tree."""
    if node != NONE:
        rows[node, _ROOM] -= amount
        rows[node, _LEAST] -= amount
        rows[node, _OWED] += amount


@helper
def _pass_down(rows: Int64Table, node: int) -> None:
    _take(rows, rows[node, _LEFT], rows[node, _OWED])
    _take(rows, rows[node, _RIGHT], rows[node, _OWED])
    rows[node, _OWED] = 0
