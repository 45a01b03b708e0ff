"""One table from its parts, which are open one at a time."""

from bisect import bisect_right
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import accumulate, chain

import pyarrow as pa

from skewflow.errors import InputError, flag
from skewflow.formats.options import ReadOptions
from skewflow.formats.recognising import format_of
from skewflow.formats.tables.cells import text_of
from skewflow.formats.tables.headers import heading_of, listed
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.table import BATCH_CELLS, Rows, Table
from skewflow.formats.text.files import open_file
from skewflow.formats.text.parts import Parts
from skewflow.network.batches import Learned


def open_parts(
    parts: Parts, shape: Shape, options: ReadOptions, files: ExitStack
) -> tuple[str, Table]:
    """The title of the first part's format, and all the parts as one table."""
    empty: list[str] = []

    def tables() -> Generator[tuple[str, Table], None, None]:
        for path in parts.files:
            with open_file(str(path)) as file:
                if not file.head.strip():
                    empty.append(path.name)
                    continue
                found = format_of(file, options)
                what = f"{file.origin}, a {found.title} file"
                if hasattr(found.reader, "read_network") or options.format == "matrix":
                    raise InputError(f"{what}, is no list of edges. Give it alone.")
                options.refuse_unsuited(["file", *found.traits], what)
                yield found.title, found.reader.read_table(file, options, shape)

    def notes() -> list[str]:
        names = [path.name for path in parts.files]
        said = [f"Read these parts as one table: {listed(names)}."] if names[1:] else []
        return said + ([f"Parts that are empty: {listed(empty)}."] if empty else [])

    opened = files.enter_context(closing(tables()))
    if (found := next(opened, None)) is None:
        raise InputError(f"{parts.origin}: there is not even a header. Check the path.")
    title, first = found
    return title, _joined(parts.origin, first, (table for _, table in opened)).noting(notes)


def _joined(origin: str, first: Table, others: Iterable[Table]) -> Table:
    """The rows of all the parts, under the header of the `first`. Columns match by heading."""
    notes: dict[str, None] = {}

    def batches() -> Iterator[Rows]:
        for part in chain([first], others):
            order = _column_order(first, part)
            for rows in part.batches:
                _share_mark(first, part)
                yield Rows([_plain(rows.columns[column]) for column in order], rows.place)
            notes.update(dict.fromkeys(part.learned().notes))

    return replace(
        first, origin=origin, batches=_gathered(batches()), learned=lambda: Learned([*notes])
    )


def _plain(column: pa.Array) -> pa.Array:
    """A column as text, to be like that of any part, unless its type shows its decimal mark."""
    has_points = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    return column if has_points or column.type == pa.string() else text_of(column)


def _column_order(first: Table, part: Table) -> list[int]:
    """For each column of the `first` part, its place in another."""
    left: list[str | None] = [*map(heading_of, part.header)]
    order, missing = [], []
    for title in first.header:
        if (heading := heading_of(title)) in left:
            order.append(place := left.index(heading))
            left[place] = None
        else:
            missing.append(title)
    extra = [title for title, heading in zip(part.header, left, strict=True) if heading]
    if not missing and not extra:
        return order
    faults = [f"lacks {listed(missing) or 'a column'}"] if missing else []
    faults += [f"has {listed(extra)}"] if extra else []
    fault = " and ".join(faults) if part.named or not first.named else "has no header"
    raise InputError(
        f"{part.origin} {fault}, unlike {first.origin}. Give all parts the same columns, or choose "
        "them by a pattern such as 'links-*.csv'."
    )


def _share_mark(first: Table, part: Table) -> None:
    """Let the first part's decimal mark, by which all rows are read, learn from another's."""
    shared, own = first.mark, part.mark
    shared.usual &= own.usual
    shared.mark = shared.mark or own.mark
    if own.mark not in (None, shared.mark):
        raise InputError(
            f"{part.origin} has another decimal mark than the parts before it. Write them all one "
            f"way, or pass {flag('decimal_mark')}."
        )


def _gathered(batches: Iterable[Rows]) -> Iterator[Rows]:
    """Small batches put together, since what a column means is told from the first batch."""
    waiting: list[Rows] = []
    cells = 0
    for rows in filter(len, batches):
        size = len(rows) * len(rows.columns)
        if waiting and (cells + size > BATCH_CELLS or _types(rows) != _types(waiting[0])):
            yield concatenated(waiting)
            waiting, cells = [], 0
        waiting.append(rows)
        cells += size
    if waiting:
        yield concatenated(waiting)


def _types(rows: Rows) -> list[pa.DataType]:
    return [column.type for column in rows.columns]


def concatenated(batches: Sequence[Rows]) -> Rows:
    if len(batches) == 1:
        return batches[0]
    starts = [0, *accumulate(map(len, batches))]
    places = [rows.place for rows in batches]

    def place(row: int) -> str:
        batch = bisect_right(starts, row) - 1
        return places[batch](row - starts[batch])

    columns = zip(*(rows.columns for rows in batches), strict=True)
    return Rows([pa.concat_arrays(each) for each in columns], place)
