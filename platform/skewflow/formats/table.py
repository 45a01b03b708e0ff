"""What every reader produces: tables of cells that know where they came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.cells import sizes_of, text_array, text_of
from skewflow.formats.limits import check_width
from skewflow.formats.marks import DecimalMark
from skewflow.network.batches import Kind

BATCH_CELLS = 1 << 18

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

    def filled(self) -> "Rows":
        """Without the rows that are blank in every column."""
        blank = np.ones(len(self), np.bool_)
        for column in self.columns:
            blank &= sizes_of(text_of(column)) == 0
            if not blank.any():
                return self
        kept = np.flatnonzero(~blank)
        columns = [column.take(kept) for column in self.columns]
        return Rows(columns, lambda row: self.place(int(kept[row])))


@dataclass(eq=False)
class Table:
    """One pass over rows. Unless it is `named`, the source had no header and ours is made up.

    `preamble` holds the lines above the rows.
    """

    origin: str
    header: Sequence[str]
    batches: Iterator[Rows]
    named: bool = True
    mark: DecimalMark = field(default_factory=DecimalMark)
    preamble: Sequence[str] = ()

    def filled(self) -> Iterator[Rows]:
        return filter(len, (rows.filled() for rows in self.batches))


@dataclass(eq=False)
class Reading:
    """A source's tables, and what its format says about them.

    `kind` is None for a table of edges, whose columns must tell. `terminals` and `closed` are final
    once the edges are read. `node_file` is a node table that was found beside the source.
    """

    title: str
    edges: Table
    kind: Kind | None = None
    nodes: Table | None = None
    node_file: Path | None = None
    terminals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    one_way: bool = False
    closed: tuple[str, ...] = ()
    objects: dict[str, object] | None = None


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

    def table(self) -> Table:
        names = list(self._names)
        header = [
            *self._leading,
            *(f"original_{name}" if name.casefold() in self._leading else name for name in names),
        ]
        rows = (
            (place, [*cells, *(attributes.get(name, "") for name in names)])
            for place, cells, attributes in self._records
        )
        return Table(self._origin, header, batched(self._origin, len(header), rows))
