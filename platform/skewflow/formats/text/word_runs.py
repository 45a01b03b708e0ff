"""A text file as a run of words, for the formats whose rows wrap."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.errors import InputError
from skewflow.formats.tables.cells import sizes_of, text_array
from skewflow.formats.tables.table import located
from skewflow.formats.text.decoding import Text


class Words:
    """Words, and the number of the line that each is on."""

    def __init__(self, origin: str, cells: pa.Array, lines: NDArray[Any]) -> None:
        self.origin, self.cells, self.lines = origin, cells, lines

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, chosen: slice | NDArray[Any]) -> "Words":
        cells = self.cells[chosen] if isinstance(chosen, slice) else self.cells.take(chosen)
        return Words(self.origin, cells, self.lines[chosen])

    def word(self, index: int) -> str:
        return str(self.cells[index].as_py())

    def place(self, index: int) -> str:
        return located(self.origin, int(self.lines[index]))

    def error(self, index: int, text: str) -> InputError:
        return InputError(f"{self.place(index)}: {text}")


def read_words(text: Text, tidied: Callable[[bytes], bytes]) -> Words:
    """What blanks separate, once some whole lines at a time are `tidied`, which must keep them."""
    cells, lines = [text_array([])], [np.zeros(0, np.int64)]
    for block in text.blocks():
        split = pc.utf8_split_whitespace(text_array(tidied(block.data).decode().split("\n")))
        words = split.flatten()
        kept = sizes_of(words) > 0
        cells.append(words.filter(kept))
        lines.append(block.first + pc.list_parent_indices(split).to_numpy()[kept])
    return Words(text.origin, pa.concat_arrays(cells), np.concatenate(lines))
