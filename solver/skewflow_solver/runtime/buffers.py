"""Memory for kernels: large arrays, growing them, and reading ahead.

On a large network the kernels mostly wait for memory. The two hints here change no result, and do
nothing when the compiler is off.
"""

import mmap
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, overload, type_callable
from numpy.typing import NDArray

from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel

_HUGE_PAGE = 2 << 20
_USE_HUGE_PAGES = getattr(mmap, "MADV_HUGEPAGE", None)


def prefetch(items: NDArray[Any], index: int | np.uint32) -> None:
    """Start to bring `items[index]` into the processor's cache. The index need not be valid."""


@helper
def coming(items: NDArray[Any], place: int, ahead: int = 24) -> int:
    """The item that a loop now at `place` will reach soon, to `prefetch` what that leads to."""
    return int(items[min(place + ahead, len(items) - 1)])


def _ask_for_huge_pages(items: NDArray[Any]) -> None:
    """Ask the system to back a large array with huge pages, which are quicker to look up.

    NumPy does this for its own large arrays, but Numba does not.
    """


# Not an overload with `inline="always"`: Numba then miscompiles some loops round the call.
@type_callable(prefetch)  # type: ignore[untyped-decorator]
def _type_prefetch(_: Any) -> Any:
    return lambda items, index: types.void


@lower_builtin(prefetch, types.Array, types.Integer)  # type: ignore[untyped-decorator]
def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    items = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    offset = builder.mul(index, builder.extract_value(items.strides, 0))
    pointer = cgutils.pointer_add(builder, items.data, offset, cgutils.voidptr_t)
    shape = ir.FunctionType(ir.VoidType(), [pointer.type, *[cgutils.int32_t] * 3])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(function, [pointer, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data
    return context.get_dummy_value()


@overload(_ask_for_huge_pages, strict=False)  # type: ignore[untyped-decorator]
def _compiled_advice(items: Any) -> Any:
    if _USE_HUGE_PAGES is None:
        return lambda items: None
    madvise = types.ExternalFunction("madvise", types.intc(types.intp, types.intp, types.intc))

    def advise(items: Any) -> None:
        if items.nbytes >= 2 * _HUGE_PAGE:
            skipped = -np.intp(items.ctypes.data) % _HUGE_PAGE
            madvise(np.intp(items.ctypes.data) + skipped, items.nbytes - skipped, _USE_HUGE_PAGES)

    return advise


@kernel
def int32s(size: int) -> Int32Array:
    """An empty array that may be large."""
    items = np.empty(size, np.int32)
    _ask_for_huge_pages(items)
    return items


@kernel
def int64s(size: int) -> Int64Array:
    """An empty array that may be large."""
    items = np.empty(size, np.int64)
    _ask_for_huge_pages(items)
    return items


@kernel
def int32s_of(value: int, size: int) -> Int32Array:
    items = int32s(size)
    items[:] = value
    return items


@kernel
def int64s_of(value: int, size: int) -> Int64Array:
    items = int64s(size)
    items[:] = value
    return items


@kernel
def grown(items: Int32Array, needed: int) -> Int32Array:
    """A copy with room for at least `needed` items."""
    larger = int32s(max(needed, 2 * len(items)))
    for k in range(len(items)):
        larger[k] = items[k]
    return larger


@kernel
def accumulate(counts: Int64Array) -> None:
    """Replace each count by the sum of those up to it."""
    for k in range(1, len(counts)):
        counts[k] += counts[k - 1]
