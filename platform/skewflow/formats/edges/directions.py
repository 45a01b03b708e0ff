"""Which ways each row is open: from its source to its target, back, or both."""

import re
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.edges.columns import EdgeColumns, given_column
from skewflow.formats.edges.producers import Gate, Producer, column_like
from skewflow.formats.edges.roles import NOTHING
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import flags_of, shown, text_of
from skewflow.formats.tables.headers import first_with, key_of
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import NO, YES, coded, say_nothing, words_in
from skewflow.network.batches import Kind
from skewflow_solver import IN, OUT, BoolArray, Int8Array

AGAINST, BOTH, ALONG = -1, 0, 1
NO_DIRECTION = "nothing gives a direction"

_SIGNED = r"(?i)^([-+]?([\d.,][\d.,' ]*(e[-+]?\d+)?\s*[\pL/]*|inf|infinity))?$"
_SIDES = {"out": OUT, "in": IN}
_DIRECTED = dict.fromkeys({*YES, "directed"}, ALONG) | dict.fromkeys(
    {*NO, "undirected", "mutual"}, BOTH
)
_WAYS = {
    **_DIRECTED,
    **dict.fromkeys(("forward", "oneway", "one-way", "one way", "simplex"), ALONG),
    **dict.fromkeys(("both", "bidirectional", "duplex"), BOTH),
    **dict.fromkeys(("twoway", "two-way", "two way"), BOTH),
    **dict.fromkeys(("-1", "-1.0", "reverse", "backward"), AGAINST),
}
_ASKS_IF_TWO_WAY = re.compile("twoway|bothways|bidir|undirected|duplex|reversible")


def ways_by_word(title: str) -> dict[str, int]:
    """What each word means in a column of directions. Yes is one-way, unless `title` differs."""
    if _ASKS_IF_TWO_WAY.search(key_of(title)):
        return _WAYS | dict.fromkeys(YES, BOTH) | dict.fromkeys(NO, ALONG)
    return _WAYS


def passing(rows: Rows, header: Sequence[str], gate: Gate) -> BoolArray | None:
    """Which rows pass the test, or None if there is no such column."""
    if (column := first_with([*map(key_of, header)], [gate.column])) is None:
        return None
    cells = text_of(rows.columns[column])
    if gate.by_sign:
        cells = pc.replace_substring(cells, "\N{MINUS SIGN}", "-")
        cells = pc.if_else(say_nothing(cells), "", cells)
        if not (sound := flags_of(pc.match_substring_regex(cells, _SIGNED))).all():
            cell = shown(cells[row := int(sound.argmin())].as_py())
            raise rows.error(
                row, f"{header[column]} {cell} is not a number. Write digits, with any minus first."
            )
    return flags_of(pc.match_substring_regex(cells, gate.when))


class Ways(NamedTuple):
    """For each row, whether it is open from source to target, and whether from target to source."""

    along: BoolArray
    against: BoolArray


class Directions:
    """Reads the directions of one table's rows. `stated` is the kind that its format gives."""

    def __init__(
        self,
        table: Table,
        columns: EdgeColumns,
        producer: Producer,
        stated: Kind | None,
        first: Rows,
        options: ReadOptions,
    ) -> None:
        self._header, self._sides, self._asked = table.header, columns.sides, options.kind
        self._stated, self._is_named = stated, options.direction is not None
        self._arcs = (stated or producer.kind) == "directed"
        keys = list(map(key_of, table.header))
        self._column = given_column(table, "direction", options.direction)
        self._is_plain = self._column is None and not self._asked and columns.direction is not None
        if self._is_plain:
            self._column = columns.direction
        own = column_like(keys, producer.direction)
        if self._column is None and own is not None and words_in(first, own) & {*_WAYS}:
            self._column = own
        self._gates = producer.along, producer.against
        self._gate_columns = [keys.index(g.column) for g in self._gates if g and g.column in keys]
        if self._sides and options.direction:
            raise InputError(f"{table.origin}: the edges have sides, so drop {flag('direction')}.")
        if self._asked == "bidirected" and not (self._sides or self._arcs):
            raise InputError(
                f"{table.origin}: {flag('kind', 'bidirected')} needs the columns source_side and "
                "target_side, each out or in. Add them, or choose another kind."
            )

    @property
    def columns(self) -> list[int]:
        """The columns that are read."""
        if self._sides or self._column is not None:
            return [*(self._sides or [cast(int, self._column)])]
        return self._gate_columns

    @property
    def reversing_column(self) -> int:
        """The column that is negative in a row that is open backwards only, or -1."""
        along, keys = self._gates[0], list(map(key_of, self._header))
        if self._column is None and along and along.by_sign and along.column in keys:
            return keys.index(along.column)
        return -1 if self._column is None else self._column

    @property
    def role(self) -> str:
        """The columns that give the directions, or else what does."""
        if self._stated and not self._is_named:
            return "the format"
        return self._titles or ("the order of the ends" if self._arcs else NOTHING)

    @property
    def _titles(self) -> str:
        return " and ".join(repr(self._header[column]) for column in self.columns)

    def in_words(self) -> str:
        """What gave the directions, for a note."""
        titles = self._titles
        if self._asked and not (self._sides and self._asked != "undirected"):
            how = "two-way" if self._asked == "undirected" else "one-way"
            before = f"direction from {titles}, then " if titles and not self._sides else ""
            return f"{before}every edge {how}, by {flag('kind', self._asked)}"
        if self._stated and not self._is_named:
            return "direction as the source states it"
        if titles:
            return f"direction from {titles}"
        return "each row is an arc" if self._arcs else NO_DIRECTION

    def ways(self, rows: Rows) -> Ways:
        if self._sides:
            return Ways(np.ones(len(rows), np.bool_), np.zeros(len(rows), np.bool_))
        if self._column is not None:
            title = self._header[self._column]
            codes = (_DIRECTED if self._is_plain else ways_by_word(title)) | {
                "": ALONG if self._arcs else BOTH
            }
            advice = f"or pass {flag('kind')}" if self._is_plain else "or -1 for a reversed edge"
            way = coded(rows, self._column, title, codes, f"Write true or false, {advice}.")
            return Ways(way != AGAINST, way != ALONG)
        along, against = (gate and passing(rows, self._header, gate) for gate in self._gates)
        return Ways(
            np.ones(len(rows), np.bool_) if along is None else along,
            np.full(len(rows), not self._arcs) if against is None else against,
        )

    def sides(self, rows: Rows, one_way: BoolArray) -> tuple[Int8Array, Int8Array]:
        """The sides of the edges of `rows`, which by their ways alone are `one_way` or not."""
        if self._sides and self._asked != "undirected":
            return self._stated_sides(rows, self._sides)
        if self._asked:
            one_way = np.full(len(one_way), self._asked != "undirected")
        return one_way * np.int8(OUT), one_way * np.int8(IN)

    def _stated_sides(self, rows: Rows, columns: tuple[int, int]) -> tuple[Int8Array, Int8Array]:
        source, target = (
            coded(rows, column, self._header[column], _SIDES, "Write out or in.")
            for column in columns
        )
        other = (source != OUT) | (target != IN)
        if self._asked not in (None, "bidirected") and other.any():
            raise rows.error(
                int(other.argmax()),
                "the edge's sides are not out,in, so it is no arc. Drop "
                f"{flag('kind', self._asked)}.",
            )
        return source, target
