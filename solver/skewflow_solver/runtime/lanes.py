"""Arithmetic on a few floats at once, for kernels.

Numba makes no vector instructions of a loop as short as one over a few commodities. So a row of
`LANES` floats is a value of its own here, on which `+`, `-` and `*` work lane by lane. The Python
functions say what each operation means, and run when the compiler is off.
"""

import operator
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model
from numpy.typing import NDArray

LANES = 8

Floats = NDArray[np.float32]
Rows = Annotated[Floats, 2]


def zero_rows(count: int) -> Rows:
    """Rows of `LANES` zeros, placed so that no row straddles two of the processor's cache lines."""
    spare = np.zeros((count + 1) * LANES, np.float32)
    skipped = -spare.ctypes.data // spare.itemsize % LANES
    return spare[skipped : skipped + count * LANES].reshape(count, LANES)


def load(rows: Rows, row: np.uint32) -> Floats:
    return np.array(rows[row])


def store(rows: Rows, row: np.uint32, lanes: Floats) -> None:
    rows[row] = lanes


def in_every_lane(number: np.float32) -> Floats:
    return np.full(LANES, number, np.float32)


def positive_part(lanes: Floats) -> Floats:
    return np.maximum(lanes, np.float32(0))


def is_positive(lanes: Floats) -> Floats:
    """1 in each lane that is above zero, and 0 in the others."""
    return (lanes > 0).astype(np.float32)


def total(lanes: Floats) -> np.float32:
    """The sum, by adding neighbours in pairs. Another order would round differently."""
    while len(lanes) > 1:
        lanes = lanes[0::2] + lanes[1::2]
    return np.float32(lanes[0])


class _LanesType(types.Type):  # type: ignore[misc]
    """What Numba calls a row's value."""


_LANES, _ROWS = _LanesType("lanes"), types.Array(types.float32, 2, "C")
_VECTOR, _LANE_NUMBER = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
_ZEROS = _VECTOR(None)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _compile_as(function: Any, signature: Any, emit: Callable[..., Any]) -> None:
    """Let kernels call `function`. `emit` takes LLVM's builder and the arguments' values."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if kind == _ROWS else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = emit(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.none else result

    template = templates.make_concrete_template(function.__name__, function, [signature])
    templates.infer_global(function)(template)
    lower_builtin(function, *signature.args)(lower)


def _row_address(builder: Any, data: Any, row: Any) -> Any:
    first = builder.bitcast(data, _VECTOR.as_pointer())
    return builder.gep(first, [builder.zext(row, ir.IntType(64))])


def _shuffled(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, _ZEROS, ir.VectorType(_LANE_NUMBER, LANES)(order))


def _emit_load(builder: Any, data: Any, row: Any) -> Any:
    return builder.load(_row_address(builder, data, row), align=4)


def _emit_store(builder: Any, data: Any, row: Any, lanes: Any) -> Any:
    return builder.store(lanes, _row_address(builder, data, row), align=4)


def _emit_in_every_lane(builder: Any, number: Any) -> Any:
    return _shuffled(builder, builder.insert_element(_ZEROS, number, _LANE_NUMBER(0)), [0] * LANES)


def _emit_positive_part(builder: Any, lanes: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", lanes, _ZEROS), lanes, _ZEROS)


def _emit_is_positive(builder: Any, lanes: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered(">", lanes, _ZEROS), _VECTOR)


def _emit_total(builder: Any, lanes: Any) -> Any:
    for bit in range(LANES.bit_length() - 1):
        partners = [lane ^ 1 << bit for lane in range(LANES)]
        lanes = builder.fadd(lanes, _shuffled(builder, lanes, partners))
    return builder.extract_element(lanes, _LANE_NUMBER(0))


_compile_as(load, _LANES(_ROWS, types.uint32), _emit_load)
_compile_as(store, types.none(_ROWS, types.uint32, _LANES), _emit_store)
_compile_as(in_every_lane, _LANES(types.float32), _emit_in_every_lane)
_compile_as(positive_part, _LANES(_LANES), _emit_positive_part)
_compile_as(is_positive, _LANES(_LANES), _emit_is_positive)
_compile_as(total, types.float32(_LANES), _emit_total)
_compile_as(operator.add, _LANES(_LANES, _LANES), ir.IRBuilder.fadd)
_compile_as(operator.sub, _LANES(_LANES, _LANES), ir.IRBuilder.fsub)
_compile_as(operator.mul, _LANES(_LANES, _LANES), ir.IRBuilder.fmul)
