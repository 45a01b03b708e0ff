"""A binary heap in two arrays, for kernels. The entry with the least key is first."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.kernels import helper


class Heap(NamedTuple):
    """The arrays have room for all entries, and one more. The caller keeps the heap's size."""

    keys: Int64Array
    items: Int32Array


@helper
def push(heap: Heap, size: int, key: int, item: int) -> int:
    """Add to a heap of `size` entries. Returns the new size."""
    keys, items, hole = heap.keys, heap.items, size
    while hole and keys[at((hole - 1) >> 1)] > key:
        parent = (hole - 1) >> 1
        keys[at(hole)], items[at(hole)] = keys[at(parent)], items[at(parent)]
        hole = parent
    keys[at(hole)], items[at(hole)] = key, item
    return size + 1


@helper
def pop(heap: Heap, size: int) -> int:
    """Remove the first entry. Returns the new size.

    The hole sinks to the bottom, and the last entry rises from there, which takes fewer branches.
    """
    keys, items = heap.keys, heap.items
    size, hole, child = size - 1, 0, 1
    while child < size:
        child += int(keys[at(child + 1)] < keys[at(child)])
        keys[at(hole)], items[at(hole)] = keys[at(child)], items[at(child)]
        hole, child = child, 2 * child + 1
    if hole < size:
        push(heap, hole, keys[size], items[size])
    return size


@helper
def at(index: int) -> np.uint64:
    """An index that compiled code need not test for being negative, which saves up to a fifth."""
    return np.uint64(index)
