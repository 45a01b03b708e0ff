"""The cells of edge and node tables that stay text: names, and the columns carried along."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NAME
from skewflow.formats.tables.cells import (
    blank_as_null,
    bytes_of,
    is_text,
    normalised,
    shown,
    sizes_of,
    text_of,
)
from skewflow.formats.tables.marks import DecimalMark, with_points
from skewflow.formats.tables.table import Rows
from skewflow.network.conventions import POINT_USUAL, UNKNOWN_MARK

_NEVER_A_NUMBER = re.compile(r"(\b|_)(id|name|label|code|ref)$", re.IGNORECASE)


def names_in(rows: Rows, column: int, what: str) -> pa.Array:
    """A column of node names, none blank or too long."""
    names = normalised(text_of(rows.columns[column]))
    sizes = sizes_of(names)
    if not sizes.all():
        raise rows.error(
            int(sizes.argmin()),
            f"{what} is blank. Fill it in, or delete the row if it is a total or a remark.",
        )
    check_lengths(names, rows.error)
    return names


def check_lengths(names: pa.Array, error: Callable[[int, str], InputError]) -> None:
    """Raise the `error` for a row whose name is too long."""
    if sizes_of(names).max(initial=0) > LONGEST_NAME:
        lengths = pc.utf8_length(names).to_numpy()
        if lengths[row := int(lengths.argmax())] > LONGEST_NAME:
            raise error(
                row,
                f"the name {shown(names[row].as_py())} is longer than the limit of "
                f"{LONGEST_NAME:,} characters. Shorten it.",
            )


class CarriedColumns:
    """Reads columns as text that is null where blank, with decimal commas made points.

    The first batch in which a column has a point or a comma settles whether it is rewritten.
    """

    def __init__(self, columns: Mapping[str, int], mark: DecimalMark) -> None:
        self.columns, self._mark = columns, mark
        self._is_rewritten: dict[str, bool] = {}
        self._typed: set[str] = set()

    def read(self, rows: Rows) -> dict[str, pa.Array]:
        return {name: blank_as_null(self._cells(name, rows)) for name in self.columns}

    def marks(self) -> dict[str, str]:
        """The decimal mark of each column that has points or commas, as it now stands."""
        mark = self._mark.mark or ("," if any(self._is_rewritten.values()) else None)
        mark = mark or (POINT_USUAL if self._mark.usual else UNKNOWN_MARK)
        marks = {name: "." if done else mark for name, done in self._is_rewritten.items()}
        return marks | dict.fromkeys(sorted(self._typed), ".")

    def _cells(self, name: str, rows: Rows) -> pa.Array:
        column = rows.columns[self.columns[name]]
        cells, is_rewritten = text_of(column), self._is_rewritten.get(name)
        if not is_text(column):
            self._typed.add(name)
            return cells
        if is_rewritten is None:
            is_rewritten = not _NEVER_A_NUMBER.search(name) and self._mark.has_commas(cells)
            if np.isin(bytes_of(cells), list(b".,")).any():
                self._is_rewritten[name] = is_rewritten
        return with_points(cells) if is_rewritten else cells
