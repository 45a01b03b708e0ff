"""Parquet files."""

import os
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet

from skewflow.errors import InputError
from skewflow.formats.limits import check_expansion
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.arrow import arrow_table
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.table import BATCH_CELLS, Table
from skewflow.formats.text.files import InputFile


def read_table(file: InputFile, options: ReadOptions, shape: Shape) -> Table:
    return arrow_table(file.origin, _batches(file), options, shape.most_columns)


def _batches(file: InputFile) -> Iterator[pa.RecordBatch]:
    content = file.seekable()
    try:
        parquet = pyarrow.parquet.ParquetFile(content)
        about = parquet.metadata
        stated = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        size, unpacked = content.seek(0, os.SEEK_END), 0
        check_expansion(file.origin, size, max(stated, about.num_rows))
        kept = [name for name in parquet.schema_arrow.names if not name.startswith("__index_level")]
        rows = max(BATCH_CELLS // max(about.num_columns, 1), 1)
        for batch in parquet.iter_batches(rows, columns=kept, use_threads=False):
            batch.validate(full=True)
            check_expansion(file.origin, size, unpacked := unpacked + batch.nbytes)
            yield batch
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise InputError(
            f"{file.origin}: the Parquet file is damaged or cut short ({cause}). Write it again."
        ) from None
