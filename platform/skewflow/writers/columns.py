"""Tables on their way out: batches of named columns, and their cells as text."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import BinaryIO, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.network.amounts import Amounts
from skewflow.results.columns import Columns, as_arrow, row_count

BATCH_ROWS = 1 << 16

PLAIN_NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"


Column: TypeAlias = "pa.Array | Amounts"
Batch: TypeAlias = Mapping[str, Column]
# A table has at least one batch, which may have no rows.
Table: TypeAlias = Iterable[Batch]


def in_batches(table: Columns | Iterable[Columns]) -> Iterator[Batch]:
    """A result's table, whole or in parts, as batches that have nodes by name."""
    for columns in [table] if isinstance(table, Mapping) else table:
        whole = {name: as_arrow(column) for name, column in columns.items()}
        for start in range(0, max(row_count(whole), 1), BATCH_ROWS):
            yield {name: cells[start : start + BATCH_ROWS] for name, cells in whole.items()}


def with_own_columns(ours: Batch, own: Mapping[str, pa.Array]) -> Batch:
    """`ours`, then the source's `own` columns; one whose name is taken becomes `input_NAME`."""
    columns = dict(ours)
    for name, cells in own.items():
        free = name
        while free in columns or (free != name and free in own):
            free = f"input_{free}"
        columns[free] = cells
    return columns


def is_text(column: Column) -> bool:
    return not isinstance(column, Amounts) and column.type == pa.string()


def plain_text(column: Column) -> pa.Array:
    """Each cell as text, or null. A list is written as JSON."""
    if isinstance(column, Amounts):
        return column.text("inf")
    return json_text(column) if pa.types.is_list(column.type) else column.cast(pa.string())


def json_text(column: Column) -> pa.Array:
    """Each cell as JSON, with amounts in full."""
    if isinstance(column, Amounts):
        text = column.text('"Infinity"')
    elif pa.types.is_list(column.type):
        items = pa.ListArray.from_arrays(column.offsets, json_text(column.values))
        text = joined("[", pc.binary_join(items, ", "), "]")
    elif pa.types.is_struct(column.type):
        pairs = (joined(f'"{f.name}": ', json_text(column.field(f.name))) for f in column.type)
        text = joined("{", pc.binary_join_element_wise(*pairs, ", "), "}")
    elif is_text(column):
        encoded = pc.dictionary_encode(column)
        quoted = map(json.JSONEncoder(ensure_ascii=False).encode, encoded.dictionary.to_pylist())
        text = pa.array(quoted, pa.string()).take(encoded.indices)
    else:
        text = column.cast(pa.string())
    return text.fill_null("null")


def joined(*parts: "pa.Array | str") -> pa.Array:
    """The parts of each row, end to end; null if any is."""
    return pc.binary_join_element_wise(*parts, "")


def write_cells(file: BinaryIO, cells: pa.Array, between: str = "") -> None:
    file.write(between.join(cells.to_pylist()).encode())
