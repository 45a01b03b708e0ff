"""What every reader produces: tables of cells that know where they came from."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from skewflow.errors import InputError
from skewflow.formats.edges.producers import Producer
from skewflow.formats.limits import check_width
from skewflow.formats.tables.cells import sizes_of, text_array, text_of
from skewflow.formats.tables.marks import DecimalMark
from skewflow.network.batches import Kind, Learned

BATCH_CELLS = 1 << 18

Item = TypeVar("Item")
Result = TypeVar("Result")

Place = int | str
"""A line number, or words such as `edge (a, b)`."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Consecutive rows, by column. `place` says where a row is, such as `links.csv, line 14`."""

    columns: Sequence[pa.Array]
    place: Callable[[int], str]

    def __len__(self) -> int:
        return len(self.columns[0])

    def error(self, row: int, text: str) -> InputError:
        return InputError(f"{self.place(row)}: {text}")

    def cells_at(self, row: int) -> list[str]:
        return [text_of(column[row : row + 1])[0].as_py() for column in self.columns]

    def taken(self, kept: NDArray[np.intp]) -> "Rows":
        """The rows with these numbers."""
        columns = [column.take(kept) for column in self.columns]
        return Rows(columns, lambda row: self.place(int(kept[row])))

    def filled(self) -> "Rows":
        """These rows, without those that are blank in every column."""
        blank = np.ones(len(self), np.bool_)
        for column in self.columns:
            blank &= sizes_of(text_of(column)) == 0
            if not blank.any():
                return self
        return self.taken(np.flatnonzero(~blank))


@dataclass(frozen=True, eq=False)
class Table:
    """One pass over rows. Unless it is `named`, the source had no header and ours is made up.

    `preamble` holds the lines above the rows. Call `learned` once all the `batches` are taken.
    `part` is the table's file, in a network that has several. `header_is_a_row` holds in text and
    in sheets, where the header might be an edge.
    `own_columns` belong to the format, and are not offered or reported.
    """

    origin: str
    header: Sequence[str]
    batches: Iterator[Rows]
    named: bool = True
    mark: DecimalMark = field(default_factory=DecimalMark)
    preamble: Sequence[str] = ()
    learned: Callable[[], Learned] = Learned
    part: str = ""
    header_is_a_row: bool = False
    own_columns: tuple[str, ...] = ()

    def noting(self, notes: Callable[[], Sequence[str]]) -> "Table":
        """The same table, with these notes before its own."""

        def learned() -> Learned:
            own = self.learned()
            return own._replace(notes=[*notes(), *own.notes])

        return replace(self, learned=learned)

    def filled(self) -> Iterator[Rows]:
        return filter(len, (rows.filled() for rows in self.batches))

    def peeked(self) -> tuple["Table", Rows | None]:
        """The same table without its blank rows, and its first batch if it has one."""
        batches = self.filled()
        if (first := next(batches, None)) is None:
            return replace(self, batches=batches), None
        return replace(self, batches=chain([first], batches)), first


class Content(NamedTuple):
    """What a reader finds in a source: tables of edges and of nodes, and the format's `title`.

    `kind` is None for a plain table, whose columns must tell. `producer` has the format's
    conventions, where they are not to be told from the header. `capacity_is` says what the column
    `capacity` stands for, if the reader made it. `more_edges` are the other tables of a `folder`.
    `node_file` is a node table that was found beside the source. `remarks` are notes on its folder.
    With `nodes_aside`, nobody asked for the nodes, so a fault in them is only a note.
    """

    title: str
    edges: Table
    kind: Kind | None = None
    nodes: Table | None = None
    node_file: Path | None = None
    producer: Producer | None = None
    capacity_is: str | None = None
    more_edges: Sequence[Table] = ()
    nodes_aside: bool = False
    folder: str | None = None
    remarks: Sequence[str] = ()

    @property
    def origin(self) -> str:
        return self.folder or self.edges.origin


class Returning(Generic[Item, Result]):
    """A generator's items, and once they are all taken, the `result` that it returned."""

    def __init__(self, generator: Generator[Item, None, Result]) -> None:
        self._generator = generator

    def __iter__(self) -> Iterator[Item]:
        self._result = yield from self._generator

    def result(self) -> Result:
        return self._result


def located(origin: str, place: Place, unit: str = "line") -> str:
    return f"{origin}, {unit} {place}" if isinstance(place, int) else f"{origin}, {place}"


def batched(
    origin: str, width: int, rows: Iterable[tuple[Place, Sequence[str]]], unit: str = "line"
) -> Iterator[Rows]:
    """Batches of `rows`, each a place and `width` cells."""
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH_CELLS // width)):
        yield _rows(origin, batch, unit)


def _rows(origin: str, batch: Sequence[tuple[Place, Sequence[str]]], unit: str) -> Rows:
    places, cells = zip(*batch, strict=True)
    columns = [text_array(column) for column in zip(*cells, strict=True)]
    return Rows(columns, lambda row: located(origin, places[row], unit))


class Records:
    """Builds a table from edges or nodes that each have `leading` cells and any attributes."""

    def __init__(self, origin: str, *leading: str) -> None:
        self._origin, self._leading = origin, leading
        self._names: dict[str, None] = {}
        self._records: list[tuple[Place, Sequence[str], Mapping[str, str]]] = []

    def add(self, place: Place, cells: Sequence[str], attributes: Mapping[str, str]) -> None:
        if not attributes.keys() <= self._names.keys():
            self._names |= dict.fromkeys(attributes)
            check_width(located(self._origin, place), len(self._names))
        for name, cell in zip(self._leading, cells, strict=True):
            if not cell.strip():
                where = located(self._origin, place)
                raise InputError(f"{where}: the {name} is missing. Fill it in.")
        self._records.append((place, cells, attributes))

    def table(self, **learned: Any) -> Table:
        """The table of all that was added. The keywords are the fields of `Learned`."""
        names = list(self._names)
        header = [
            *self._leading,
            *(f"original_{name}" if name.casefold() in self._leading else name for name in names),
        ]
        rows = (
            (place, [*cells, *(attributes.get(name, "") for name in names)])
            for place, cells, attributes in self._records
        )
        batches = batched(self._origin, len(header), rows)
        return Table(self._origin, header, batches, learned=partial(Learned, **learned))
