"""A table as Parquet, with amounts in its decimal type."""

from itertools import chain, count
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from skewflow.network.amounts import Amounts
from skewflow.writers.columns import Batch, Table


def write_parquet(file: BinaryIO, table: Table) -> None:
    batches = map(_typed, table)
    first = next(batches)
    with pq.ParquetWriter(file, first.schema) as writer:
        for batch in chain([first], batches):
            writer.write_batch(batch)


def _typed(batch: Batch) -> pa.RecordBatch:
    return pa.record_batch(
        {name: _decimals(c) if isinstance(c, Amounts) else c for name, c in batch.items()}
    )


def _decimals(amounts: Amounts) -> pa.Array:
    """A column of amounts as Arrow decimals.

    Decimals have no infinity, so an unlimited amount is null.
    """
    places = next(places for places in count() if 10**places % amounts.scale == 0)
    largest = 2**63 * (amounts.scale if amounts.units.dtype == object else 1)
    digits = max(len(str(largest * 10**places // amounts.scale)), places)
    kind = pa.decimal128(38, places) if digits <= 38 else pa.decimal256(76, places)
    return amounts.text(None).cast(kind)
