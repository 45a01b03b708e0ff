"""A first pass over a source, onto disk, so that nothing is stored until all of it is known good.

Memory stays flat: edges wait in a temporary file, and nodes get their numbers from a temporary
SQLite table. Neither file has a name, so a killed process leaves nothing behind.
"""

import errno
import json
import pickle
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, SkewflowError
from skewflow.network.batches import EdgeBatch, NetworkStream, NodeBatch
from skewflow.network.collect import rescaled, shared_decimals
from skewflow.progress import progress_bar
from skewflow.store.parts import BATCH_ROWS
from skewflow.store.properties import all_numbers
from skewflow_solver.arrays import Int32Array

LONGEST_NAME = 8000  # bytes; a Neo4j index takes little more

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Spool:
    """All of a stream, to be read any number of times. Nodes are numbered as `collect` does.

    `edge_columns` and `node_columns` say of each column whether it holds only numbers.
    """

    def __init__(self, stream: NetworkStream, file: IO[bytes], table: sqlite3.Connection) -> None:
        self.origin, self._file, self._table = stream.origin, file, table
        self.edge_count = self.decimals = self._batch_count = 0
        self.edge_columns: dict[str, bool] = {}
        self.node_columns: dict[str, bool] = {}
        table.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -16000;"
            "CREATE TABLE nodes (number INTEGER PRIMARY KEY, name TEXT UNIQUE, cells TEXT);"
            "CREATE TABLE asked (name TEXT)"
        )
        with progress_bar("Reading", None, "edges") as advance:
            for edges in stream.edges:
                self._add_edges(edges)
                advance(len(edges.capacity))
        for nodes in stream.nodes:
            self._add_nodes(nodes)
        [self.node_count] = table.execute("SELECT count(*) FROM nodes").fetchone()
        self.notes, self.meaning, _, most_decimals = stream.learned()
        if most_decimals is not None and self.decimals > most_decimals:
            self.decimals = shared_decimals(self._as_written(), most_decimals)

    def edges(self) -> Iterator[EdgeBatch]:
        """The edges, with node numbers for names, the same decimals and every column."""
        for batch in self._as_written():
            blank = pa.nulls(len(batch.capacity), pa.string())
            yield replace(
                batch,
                capacity=rescaled(batch.capacity, self.decimals - batch.decimals),
                decimals=self.decimals,
                columns={name: batch.columns.get(name, blank) for name in self.edge_columns},
            )

    def nodes(self) -> Iterator[NodeBatch]:
        """Every node, by number."""
        cursor = self._table.execute("SELECT name, cells FROM nodes ORDER BY number")
        while rows := cursor.fetchmany(BATCH_ROWS):
            cells = [json.loads(text or "{}") for _, text in rows]
            yield NodeBatch(
                pa.array([name for name, _ in rows], pa.string()),
                {
                    c: pa.array([row.get(c) for row in cells], pa.string())
                    for c in self.node_columns
                },
            )

    def _as_written(self) -> Iterator[EdgeBatch]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._batch_count))

    def _add_edges(self, batch: EdgeBatch) -> None:
        in_turn = np.arange(2 * len(batch.source)).reshape(2, -1).T.ravel()
        ends = self._numbers(pa.concat_arrays([batch.source, batch.target]).take(in_turn))
        _note_columns(self.edge_columns, batch.columns)
        # A slice would be pickled with all of the array that it was cut from.
        columns = {name: pa.concat_arrays([cells]) for name, cells in batch.columns.items()}
        source, target = pa.array(ends[0::2]), pa.array(ends[1::2])
        pickle.dump(replace(batch, source=source, target=target, columns=columns), self._file)
        self._batch_count += 1
        self.edge_count += len(batch.capacity)
        self.decimals = max(self.decimals, batch.decimals)

    def _add_nodes(self, batch: NodeBatch) -> None:
        numbers = self._numbers(batch.name) + 1
        _note_columns(self.node_columns, batch.columns)
        if batch.columns:
            cells = map(json.dumps, pa.table(dict(batch.columns)).to_pylist())
            rows = zip(cells, numbers.tolist(), strict=True)
            self._table.executemany("UPDATE nodes SET cells = ? WHERE number = ?", rows)

    def _numbers(self, names: pa.Array) -> Int32Array:
        encoded, table = pc.dictionary_encode(names), self._table
        if long := names.filter(pc.greater(pc.binary_length(names), LONGEST_NAME))[:1].to_pylist():
            raise InputError(
                f"{self.origin}: the node name {long[0][:40]!r}... is longer than the "
                f"{LONGEST_NAME:,} bytes that Neo4j can index. Shorten it."
            )
        table.execute("DELETE FROM asked")
        table.executemany("INSERT INTO asked VALUES (?)", zip(encoded.dictionary.to_pylist()))
        table.execute("INSERT OR IGNORE INTO nodes (name) SELECT name FROM asked ORDER BY rowid")
        found = table.execute(
            "SELECT number - 1 FROM asked CROSS JOIN nodes USING (name) ORDER BY asked.rowid"
        )
        numbers = np.fromiter((number for (number,) in found), np.int32)
        return np.asarray(numbers[encoded.indices.to_numpy()])


@contextmanager
def spooled(stream: NetworkStream) -> Iterator[Spool]:
    """Read all of `stream`, and keep it until the block ends."""
    try:
        with (
            tempfile.TemporaryFile() as file,
            closing(sqlite3.connect("", check_same_thread=False)) as table,
        ):
            yield Spool(stream, file, table)
    except (sqlite3.OperationalError, OSError) as error:
        if isinstance(error, OSError) and (error.filename or error.errno not in _NO_ROOM):
            raise
        raise SkewflowError(
            f"A temporary file failed: {getattr(error, 'strerror', error)}. Make room, or set "
            "TMPDIR to another folder."
        ) from None


def _note_columns(numeric: dict[str, bool], columns: Mapping[str, pa.Array]) -> None:
    for name, cells in columns.items():
        numeric[name] = numeric.get(name, True) and all_numbers(name, cells)
