"""Arrow tables and record batches."""

from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.limits import MOST_COLUMNS, check_width
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.table import BATCH_CELLS, Rows, Table, located


def arrow_table(
    origin: str,
    parts: Iterable[pa.Table | pa.RecordBatch],
    options: ReadOptions,
    most_columns: int = MOST_COLUMNS,
) -> Table:
    """One table of `parts`. Its rows are numbered from 1."""
    remaining = iter(parts)
    first = next(remaining, None)
    if first is None or not first.num_columns:
        return Table(origin, [], iter(()))
    header = first.schema.names
    check_width(origin, len(header), most_columns)
    batches = _batches(origin, header, chain([first], remaining))
    return Table(origin, header, batches, mark=DecimalMark(options.decimal_mark))


def _batches(
    origin: str, header: list[str], parts: Iterable[pa.Table | pa.RecordBatch]
) -> Iterator[Rows]:
    def rows_of(batch: pa.RecordBatch, first: int) -> Rows:
        return Rows(batch.columns, lambda row: located(origin, first + row, "row"))

    count = 0
    for part in parts:
        if part.schema.names != header:
            if sorted(part.schema.names) != sorted(header):
                raise InputError(
                    f"{origin}, row {count + 1}: the columns change. Give all rows the same ones."
                )
            part = part.select(header)
        for batch in pa.table(part).to_batches(BATCH_CELLS // len(header)):
            yield rows_of(batch, count + 1)
            count += len(batch)
