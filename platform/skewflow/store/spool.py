"""A first pass over a source, onto disk, so that nothing is stored until all of it is known good.

Memory stays flat: edges wait in a temporary file, a *window* of some megabytes at a time, and nodes
get their numbers from a temporary SQLite table. Neither file has a name, so a killed process leaves
nothing behind.
"""

import errno
import json
import pickle
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, SkewflowError
from skewflow.network.batches import EdgeBatch, NetworkStream, NodeBatch
from skewflow.network.collect import joined_columns, rescaled, shared_decimals
from skewflow.network.network import Network
from skewflow.network.numbering import Numbering
from skewflow.progress import progress_bar
from skewflow.store import parts
from skewflow.store.properties import all_numbers
from skewflow_solver import Int32Array

LONGEST_NAME = 8000  # bytes; a Neo4j index takes little more

_WINDOW_BYTES = 48 << 20
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Spool:
    """All of a stream, to be read any number of times. Nodes are numbered as `collect` does.

    `edge_columns` and `node_columns` say of each column whether it holds only numbers.
    """

    def __init__(self, stream: NetworkStream, file: IO[bytes], table: sqlite3.Connection) -> None:
        self.origin, self._file, self._table = stream.origin, file, table
        self.edge_count = self.decimals = self._window_count = 0
        self.edge_columns: dict[str, bool] = {}
        self.node_columns: dict[str, bool] = {}
        table.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -16000;"
            "CREATE TABLE nodes (number INTEGER PRIMARY KEY, name TEXT UNIQUE, cells TEXT);"
            "CREATE TABLE asked (name TEXT)"
        )
        with progress_bar("Reading", None, "edges") as advance:
            for window in _windows(stream.edges, advance):
                self._add_edges(window)
        for nodes in stream.nodes:
            self._add_nodes(nodes)
        [self.node_count] = table.execute("SELECT count(*) FROM nodes").fetchone()
        self.notes, self.meaning, self._objects, most_decimals, self.conventions = stream.learned()
        if most_decimals is not None and self.decimals > most_decimals:
            self.decimals = shared_decimals(chain.from_iterable(self._as_written()), most_decimals)

    def edges(self) -> Iterator[EdgeBatch]:
        """A batch for each window, with numbers for names, the same decimals and every column."""
        return map(self._joined, self._as_written())

    def nodes(self) -> Iterator[NodeBatch]:
        """Every node, by number."""
        cursor = self._table.execute("SELECT name, cells FROM nodes ORDER BY number")
        while rows := cursor.fetchmany(parts.BATCH_ROWS):
            cells: list[dict[str, str]] = [json.loads(text) if text else {} for _, text in rows]
            yield NodeBatch(
                pa.array([name for name, _ in rows], pa.string()),
                {
                    c: pa.array([row.get(c) for row in cells], pa.string())
                    for c in self.node_columns
                },
            )

    def network(self) -> Network:
        """All of it in memory, just as it would come back from the graph."""
        edges, nodes = self._joined(list(chain.from_iterable(self._as_written()))), [*self.nodes()]
        return Network(
            origin=self.origin,
            meaning=self.meaning,
            names=pa.concat_arrays([batch.name for batch in nodes]),
            source=edges.source.to_numpy(zero_copy_only=False, writable=True),
            target=edges.target.to_numpy(zero_copy_only=False, writable=True),
            source_side=edges.source_side,
            target_side=edges.target_side,
            capacity=edges.capacity,
            decimals=self.decimals,
            edge_columns=edges.columns,
            node_columns=joined_columns([(len(batch.name), batch.columns) for batch in nodes]),
            notes=tuple(self.notes),
            objects=self._objects,
            conventions=self.conventions,
        )

    def _as_written(self) -> Iterator[list[EdgeBatch]]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._window_count))

    def _joined(self, batches: list[EdgeBatch]) -> EdgeBatch:
        none = {name: pa.nulls(0, pa.string()) for name in self.edge_columns}
        return EdgeBatch(
            pa.concat_arrays([batch.source for batch in batches]),
            pa.concat_arrays([batch.target for batch in batches]),
            np.concatenate([batch.source_side for batch in batches]),
            np.concatenate([batch.target_side for batch in batches]),
            np.concatenate([rescaled(b.capacity, self.decimals - b.decimals) for b in batches]),
            self.decimals,
            joined_columns([(0, none), *((len(b.capacity), b.columns) for b in batches)]),
        )

    def _add_edges(self, window: list[EdgeBatch]) -> None:
        numbering, kept = Numbering(), []
        for batch in window:
            numbering.add(batch.source, batch.target)
        names, places = numbering.finish()
        ends = self._numbers(names)[places].reshape(-1, 2)
        for batch in window:
            own, ends = np.split(ends, [len(batch.capacity)])
            source, target = pa.array(own[:, 0]), pa.array(own[:, 1])
            _note_columns(self.edge_columns, batch.columns)
            # A slice would be pickled with all of the array that it was cut from.
            columns = {name: pa.concat_arrays([cells]) for name, cells in batch.columns.items()}
            kept.append(replace(batch, source=source, target=target, columns=columns))
            self.edge_count += len(own)
            self.decimals = max(self.decimals, batch.decimals)
        pickle.dump(kept, self._file)
        self._window_count += 1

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


def _windows(
    batches: Iterable[EdgeBatch], advance: Callable[[int], object]
) -> Iterator[list[EdgeBatch]]:
    window: list[EdgeBatch] = []
    size = 0
    for batch in batches:
        if size >= _WINDOW_BYTES and len(batch.capacity):
            yield window
            window, size = [], 0
        window.append(batch)
        size += sum(a.nbytes for a in (batch.source, batch.target, batch.capacity))
        size += sum(cells.nbytes for cells in batch.columns.values())
        advance(len(batch.capacity))
    yield window


def _note_columns(numeric: dict[str, bool], columns: Mapping[str, pa.Array]) -> None:
    for name, cells in columns.items():
        numeric[name] = numeric.get(name, True) and all_numbers(name, cells)
