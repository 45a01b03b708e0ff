"""Numbering names in the order in which they first appear.

Hashing text is the slowest step in reading a network. So names of up to 32 bytes are packed into
64-bit words and numbered as integers, which is several times faster.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow_solver import Int32Array

Words = NDArray[np.uint64]

_MOST_WORDS = 4
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Numbering:
    """Takes names a batch at a time, then numbers them all."""

    def __init__(self) -> None:
        self._batches: list[Sequence[pa.Array]] = []
        self._words: list[Words | None] = []

    def add(self, *columns: pa.Array) -> None:
        """Add the names in `columns`, which are equally long, row by row."""
        if len(columns[0]):
            self._batches.append(columns)
            self._words.append(_packed(columns))

    def finish(self) -> tuple[pa.Array, Int32Array]:
        """The distinct names, and the number of each name that was added."""
        packed = [words for words in self._words if words is not None]
        if len(packed) == len(self._words) and (found := _by_words(packed)):
            return found
        return _encoded(pa.chunked_array(map(_row_by_row, self._batches), pa.string()))


def _packed(columns: Sequence[pa.Array]) -> Words | None:
    """Names as 64-bit words, padded with zeros, or None if they do not fit in a few.

    There is a row for each eight bytes.
    """
    offsets = [np.frombuffer(c.buffers()[1], np.int32, len(c) + 1, 4 * c.offset) for c in columns]
    sizes = [np.diff(each) for each in offsets]
    width = max(-(-int(each.max()) // 8) for each in sizes)
    if not 0 < width <= _MOST_WORDS:
        return None
    words = np.empty((width, len(columns[0]), len(columns)), np.uint64)
    for index, (column, offset, size) in enumerate(zip(columns, offsets, sizes, strict=True)):
        data = bytes(column.buffers()[2][offset[0] : offset[-1]])
        if 0 in data:
            return None
        windows: Words = np.ndarray(len(data) + 8 * width - 7, "<u8", data + bytes(8 * width), 0, 1)
        starts = (offset[:-1] - offset[0]).astype(np.intp)
        for word in range(width):
            masks = _MASKS.take(size - 8 * word, mode="clip")
            np.bitwise_and(windows[8 * word :][starts], masks, out=words[word, :, index])
    return words.reshape(width, -1)


def _by_words(batches: Sequence[Words]) -> tuple[pa.Array, Int32Array] | None:
    """Number names by their packed words. None if two long names happen to share a hash."""
    width = max(map(len, batches))
    keys, numbers = _encoded(pa.chunked_array([_hashed(words) for words in batches]))
    distinct = keys.to_numpy()[np.newaxis]
    if width > 1:
        distinct = np.zeros((width, len(keys)), np.uint64)
        for word, known in enumerate(distinct):
            row = np.concatenate([b[word] if word < len(b) else b[0] & 0 for b in batches])
            known[numbers] = row
            if not np.array_equal(known.take(numbers), row):
                return None
    text = np.ascontiguousarray(distinct.T, "<u8").view(f"S{8 * width}").ravel()
    return pa.array(text, pa.binary()).view(pa.string()), numbers


def _hashed(words: Words) -> Words:
    """One word for each name, to which trailing words of zeros make no difference."""
    key: Words = words[-1]
    for word in words[-2::-1]:
        key = key * _MIXER
        key = ((key ^ (key >> np.uint64(29))) * _MIXER) ^ word
    return key


def _encoded(values: pa.ChunkedArray) -> tuple[pa.Array, Int32Array]:
    chunks = pc.dictionary_encode(values).chunks
    return chunks[-1].dictionary, np.concatenate([chunk.indices.to_numpy() for chunk in chunks])


def _row_by_row(columns: Sequence[pa.Array]) -> pa.Array:
    order = np.arange(len(columns) * len(columns[0]), dtype=np.int32).reshape(len(columns), -1)
    return pa.concat_arrays(columns).take(order.T.ravel())
