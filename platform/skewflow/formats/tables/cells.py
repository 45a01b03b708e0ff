"""Cells as text: trimmed, empty where blank, and never retyped."""

import json
from collections.abc import Sequence
from fractions import Fraction
from unicodedata import is_normalized, normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.network.amounts import decimal_text
from skewflow_solver import BoolArray, Int32Array

_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))  # what `str.strip` removes
_SHOWN = 60


def text_array(cells: Sequence[str]) -> pa.Array:
    try:
        return pa.array(cells, pa.string())
    except UnicodeEncodeError:
        return pa.array([cell.encode(errors="backslashreplace") for cell in cells], pa.string())


def cell_text(value: object) -> str:
    """Any Python value as a cell. A float is its shortest form that reads back the same."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    if (
        isinstance(value, Fraction)
        and 10 ** value.denominator.bit_length() % value.denominator == 0
    ):
        return decimal_text(value.numerator, value.denominator)
    if isinstance(value, list | dict):
        return json.dumps(value, default=str, ensure_ascii=False, skipkeys=True)
    return str(value)


def is_text(column: pa.Array) -> bool:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def text_of(column: pa.Array) -> pa.Array:
    """A column of any type as trimmed text."""
    if column.type != pa.string():
        column = _converted(column)
    if column.null_count:
        column = column.fill_null("")
    if bytes_of(column).view(np.int8).min(initial=127) > ord(" "):
        return column
    return pc.utf8_trim(column, _SPACES)


def normalised(cells: pa.Array) -> pa.Array:
    """`cells` in Unicode's composed form, by Python: before version 26, pyarrow decomposes."""
    data = bytes_of(cells)
    # Every piece of a composed text is composed.
    if data.max(initial=0) < 128 or is_normalized("NFC", str(data.data, "utf-8")):
        return cells
    return pa.array([cell and normalize("NFC", cell) for cell in cells.to_pylist()], pa.string())


def bytes_of(cells: pa.Array) -> NDArray[np.uint8]:
    """The bytes of all cells, end to end."""
    offsets = _offsets(cells)
    return np.frombuffer(cells.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]


def count_besides_digits(cells: pa.Array) -> tuple[int, int]:
    """How many points there are in all cells, and how many bytes that are no digit or point."""
    data = bytes_of(cells)
    besides = int(np.count_nonzero(data - ord("0") > 9))
    points = besides and int(np.count_nonzero(data == ord(".")))
    return points, besides - points


def sizes_of(cells: pa.Array) -> Int32Array:
    return np.diff(_offsets(cells))


def flags_of(booleans: pa.Array) -> BoolArray:
    flags: BoolArray = booleans.to_numpy(zero_copy_only=False)
    return flags


def blank_as_null(cells: pa.Array) -> pa.Array:
    blank = sizes_of(cells) == 0
    return pc.if_else(blank, None, cells) if blank.any() else cells


def shown(cell: str) -> str:
    """A cell in quotes, cut short for a message."""
    return repr(cell if len(cell) <= _SHOWN else cell[:_SHOWN] + "...")


def _offsets(cells: pa.Array) -> Int32Array:
    if not len(cells):
        return np.zeros(1, np.int32)
    return np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)


def _converted(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_float16(column.type):
        return text_array(list(map(cell_text, column.to_numpy(zero_copy_only=False))))
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
    try:
        return column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        values = column.to_pylist()
        return text_array([v.hex() if isinstance(v, bytes) else cell_text(v) for v in values])
