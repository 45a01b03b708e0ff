"""The cells of edge and node tables that stay text: names, and the columns carried along."""

import re
from collections.abc import Callable, Mapping

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NAME
from skewflow.formats.tables.cells import (
    blank_as_null,
    is_text,
    normalised,
    shown,
    sizes_of,
    text_of,
)
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.table import Rows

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


def carried(rows: Rows, columns: Mapping[str, int], mark: DecimalMark) -> dict[str, pa.Array]:
    """These columns as text that is null where blank, with decimal commas made points."""
    kept = {}
    for name, index in columns.items():
        cells = text_of(rows.columns[index])
        if is_text(rows.columns[index]) and not _NEVER_A_NUMBER.search(name):
            cells = mark.tidied(cells)
        kept[name] = blank_as_null(cells)
    return kept
