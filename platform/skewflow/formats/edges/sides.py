"""Which way each edge goes, and so the kind of the network."""

from collections.abc import Mapping
from typing import cast

import numpy as np
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.cells import flags_of, shown, text_of
from skewflow.formats.edges.columns import EdgeColumns
from skewflow.formats.table import Rows, Table
from skewflow.network.batches import Kind
from skewflow_solver.arrays import Int8Array
from skewflow_solver.network import IN, OUT

_SIDES = {"out": OUT, "in": IN}
_ONE_WAY = {
    **dict.fromkeys(("directed", "true", "yes", "t", "y", "1", "1.0"), 1),
    **dict.fromkeys(("undirected", "mutual", "false", "no", "f", "n", "0", "0.0"), 0),
}


class Sides:
    """Reads the edges' sides, batch after batch.

    `usual` is the source's own kind, and `asked` the caller's.
    """

    def __init__(self, table: Table, columns: EdgeColumns, usual: Kind, asked: str | None) -> None:
        self._header, self._columns, self._asked = table.header, columns, asked
        self._arcs = usual == "directed"
        self.one_way = self.two_way = 0
        if asked == "bidirected" and not (columns.sides or self._arcs):
            raise InputError(
                f"{table.origin}: {flag('kind', 'bidirected')} needs the columns source_side and "
                "target_side, each out or in. Add them, or choose another kind."
            )

    @property
    def kind(self) -> Kind:
        if self._asked:
            return cast(Kind, self._asked)
        if self._columns.sides:
            return "bidirected"
        if self.one_way and self.two_way:
            return "mixed"
        return "directed" if self.one_way or (self._arcs and not self.two_way) else "undirected"

    def read(self, rows: Rows) -> tuple[Int8Array, Int8Array]:
        if self._columns.sides and self._asked != "undirected":
            return self._stated(rows, self._columns.sides)
        if self._columns.direction is None or self._asked:
            one_way = np.full(len(rows), self.kind != "undirected", np.int8)
        else:
            meanings = _ONE_WAY | {"": int(self._arcs)}
            advice = f"Write true or false, or pass {flag('kind')}."
            one_way = self._coded(rows, self._columns.direction, meanings, advice)
            self.one_way += (count := int(one_way.sum()))
            self.two_way += len(rows) - count
        return one_way * np.int8(OUT), one_way * np.int8(IN)

    def _stated(self, rows: Rows, columns: tuple[int, int]) -> tuple[Int8Array, Int8Array]:
        source, target = (self._coded(rows, i, _SIDES, "Write out or in.") for i in columns)
        if self.kind != "bidirected" and (other := (source != OUT) | (target != IN)).any():
            raise rows.error(
                int(other.argmax()),
                "the edge's sides are not out,in, so it is no arc. Drop "
                f"{flag('kind', self._asked)}.",
            )
        return source, target

    def _coded(self, rows: Rows, column: int, codes: Mapping[str, int], advice: str) -> Int8Array:
        """The code of each word in a column.

        A column holds few different words, so comparing it with each beats hashing it.
        """
        cells = text_of(rows.columns[column])
        coded, left = np.zeros(len(rows), np.int8), np.ones(len(rows), np.bool_)
        while left[row := int(left.argmax())]:
            if (word := cells[row].as_py()).lower() not in codes:
                said = shown(word) if word else "blank"
                raise rows.error(row, f"{self._header[column]} is {said}. {advice}")
            same = flags_of(pc.equal(cells, cells[row]))
            coded += same * np.int8(codes[word.lower()])
            left &= ~same
        return coded
