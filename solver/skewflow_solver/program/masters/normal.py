"""The normal equations of an interior point step, which have a row for each limit of the master.

No path leaves its layer of the network. So the matrix is a dense block for each layer, plus a term
of rank one for each variable that *links* them: an upgrade, or the congestion. Each block is
factored by itself, and the links then update that in product form (Goldfarb and Scheinberg, 2004).
Unlike Woodbury's formula, this stays accurate when the blocks are nearly singular.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from skewflow_solver.program.masters.restricted import Master
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, FloatTable, IndexArray, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.machine import one_blas_thread

SHARES = 2  # of the work, for threads. The number is fixed, so sums are the same on any machine.
_MOST_WORK = 3_000**3  # beyond which a step takes longer than many rounds of balancing
_LINK_WORK = 20  # An update's operation takes so many times as long as one of LAPACK's.

Map = Callable[..., Iterator[Any]]


class _Shape(NamedTuple):
    """The entries by variable, where each group's variables begin, and each row's block."""

    first_entry: Int64Array
    row: IndexArray
    entry: FloatArray
    first: Int64Array
    block_start: IndexArray
    block_stop: IndexArray


class _Updates(NamedTuple):
    """A product `L @ diag(diagonal) @ L.T`, where `L` is a product of one factor for each link.

    That of link `k` has ones on its diagonal, and `along[i, k] * across[j, k]` below it.
    """

    along: FloatTable
    across: FloatTable
    diagonal: FloatArray


def is_quick(master: Master) -> bool:
    sizes, links = np.diff(master.first_row).astype(np.float64), _links(master).sum()
    return bool((sizes**3).sum() + _LINK_WORK * sizes.sum() * links**2 <= _MOST_WORK)


def _links(master: Master) -> BoolArray:
    """The variables that may be in several blocks."""
    is_link = (np.diff(master.matrix.indptr) > 1) & (len(master.first_row) > 2)
    is_link[: len(master.group)] = False
    return np.asarray(is_link)


class NormalEquations:
    def __init__(self, master: Master) -> None:
        matrix, first, sizes = master.matrix, master.first_row, np.diff(master.first_row)
        matrix.sort_indices()
        self._blocks, self._width = [*pairwise(first.tolist())], int(sizes.max())
        self._is_link = _links(master)
        self._links = matrix[:, self._is_link].toarray()
        entries = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data
        start, stop = (np.repeat(end, sizes).astype(np.uint32) for end in (first[:-1], first[1:]))
        self._shape = _Shape(*entries, master.first, start, stop)

    def factored(
        self, of_x: FloatArray, of_rows: FloatArray, of_groups: FloatArray, each: Map
    ) -> Callable[[FloatArray], FloatArray] | None:
        """What solves the equations under these weights, or None if rounding errors prevail."""
        from scipy.linalg.lapack import dpotrf, dtrtrs  # slow to import, and small programs skip it

        share = partial(_blocks, self._shape, of_x * ~self._is_link, of_groups, self._width)
        blocks, rows = reduce(np.add, each(share, range(SHARES))), np.arange(len(of_rows))
        diagonal = rows, rows - self._shape.block_start
        blocks[diagonal] = (blocks[diagonal] + of_rows) * (1 + 1e-14)
        with one_blas_thread():
            found = [
                dpotrf(blocks[start:stop, : stop - start].T, lower=1, clean=0, overwrite_a=1)
                for start, stop in self._blocks
            ]
        if any(has_failed for _, has_failed in found):
            return None

        def divided(right: Any, transposed: bool = False) -> Any:
            with one_blas_thread():
                parts = [
                    dtrtrs(factor, right[start:stop], lower=1, trans=transposed)[0]
                    for (factor, _), (start, stop) in zip(found, self._blocks, strict=True)
                ]
            return np.concatenate(parts)

        links = self._links * np.sqrt(of_x[self._is_link])
        updates = _updates(np.ascontiguousarray(divided(links) if links.size else links))
        return lambda right: divided(_solved(updates, divided(right)), transposed=True)


@kernel
def _blocks(
    shape: _Shape, of_x: FloatArray, of_groups: FloatArray, width: int, share: int
) -> FloatTable:
    """One of the `SHARES` of the blocks' upper triangles, one block below the other.

    Each variable adds its weight times its column's outer product. Each group takes away the outer
    product of the weighted sum of its columns, over its own weight.
    """
    first_entry, row, entry, first, block_start, block_stop = shape
    normal, total = np.zeros((len(block_start), width)), np.zeros(len(block_start))
    touched, sums = np.empty(width, np.uint32), np.empty(width)
    for group in range(share, len(first), SHARES):
        is_group = group < len(of_groups)  # After the groups come the variables that have none.
        start, stop = first[group], first[group + 1] if is_group else len(of_x)
        is_alone = is_group and stop == start + 1
        for variable in range(start, stop):
            weight = of_x[variable] * (1 - of_x[variable] / of_groups[group] if is_alone else 1)
            own = first_entry[variable], first_entry[variable + 1]
            if weight:
                _add_product(normal, block_start, (row, entry), own, weight)
            if is_group and not is_alone:
                for k in range(own[0], own[1]):
                    total[row[k]] += of_x[variable] * entry[k]
        if is_group and not is_alone and first_entry[start] < first_entry[stop]:
            count, any_row = 0, row[first_entry[start]]
            for each in range(block_start[any_row], block_stop[any_row]):
                touched[count], sums[count] = each, total[each]
                count += int(total[each] != 0)
                total[each] = 0
            _add_product(normal, block_start, (touched, sums), (0, count), -1 / of_groups[group])
    return normal


@helper
def _add_product(
    normal: FloatTable,
    block_start: IndexArray,
    column: tuple[IndexArray, FloatArray],
    span: tuple[int, int],
    weight: float,
) -> None:
    """Add `weight` times the outer product of a `span` of entries, whose rows are in order."""
    (row, entry), (start, stop) = column, span
    for k in range(np.uint32(start), np.uint32(stop)):
        weighted, one = weight * entry[k], row[k]
        offset = block_start[one]
        for j in range(k, np.uint32(stop)):
            normal[one, row[j] - offset] += weighted * entry[j]


@kernel
def _updates(links: FloatTable) -> _Updates:
    """The identity plus `links @ links.T`, in product form. `links` is overwritten."""
    rows, count = links.shape
    across, diagonal = np.empty((rows, count)), np.ones(rows)
    taken, so_far = np.zeros((count, count)), np.ones(count)
    for row in range(rows):
        for link in range(count):
            own, later, sums = links[row, link], links[row, link + 1 :], taken[link]
            more = so_far[link] + own * own / diagonal[row]
            across[row, link] = share = own / (diagonal[row] * more)
            diagonal[row] *= more / so_far[link]
            so_far[link] = more
            for k in range(len(later)):
                later[k] -= own * sums[k]
                sums[k] += share * later[k]
    return _Updates(links, across, diagonal)


@kernel
def _solved(updates: _Updates, x: FloatArray) -> FloatArray:
    """`x` divided by that product, in place."""
    along, across, diagonal = updates
    rows, count = along.shape
    sums = np.zeros(count)
    for row in range(rows):
        for link in range(count):
            x[row] -= along[row, link] * sums[link]
            sums[link] += across[row, link] * x[row]
    sums[:] = 0
    for row in range(rows - 1, -1, -1):
        x[row] /= diagonal[row]
        for link in range(count - 1, -1, -1):
            x[row] -= across[row, link] * sums[link]
            sums[link] += along[row, link] * x[row]
    return x
