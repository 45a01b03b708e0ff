"""Where a table starts among titles and comments, and whether it has a header."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from skewflow.formats.limits import MOST_COLUMNS, check_width
from skewflow.formats.tables.headers import numbered
from skewflow.formats.tables.marks import looks_like_number

COMMENT_MARKS = ("#", "%", "//")
SAMPLE_ROWS = 200

_MOST_TITLES = 50
_LEADING_MARK = re.compile(r"^(#+|%+|//)\s*")


class Record(NamedTuple):
    """The cells on lines `line` to `last`. It is `marked` if it starts as a comment does."""

    line: int
    last: int
    cells: list[str]
    marked: bool = False

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Shape:
    """What a table of edges, nodes, terminals or demands looks like.

    `recognises` knows its header, given a row and the other rows. Failing that, `has_header` says
    whether the first row is one all the same. A `listing` may have a single column.
    `is_other` knows a sheet of something else by its title and header, to prefer another.
    Unless it `takes_flags`, options such as the separator and the sheet do not reach the table.
    """

    recognises: Callable[[Sequence[str], Sequence[Record]], bool]
    has_header: Callable[[str, Sequence[Record]], bool]
    sheet_names: tuple[str, ...]
    listing: bool = False
    is_other: Callable[[str, Sequence[str]], bool] = lambda title, header: False
    takes_flags: bool = True
    most_columns: int = MOST_COLUMNS


class Layout(NamedTuple):
    """A table's header, and where its rows start. The rows start after the line `above`."""

    header: list[str]
    named: bool
    above: int


def find_header(sample: Sequence[Record], shape: Shape, header: bool | None) -> Record | None:
    """The row that is recognised as the header, unless a row of data comes before it."""
    if header is False:
        return None
    rows = [record for record in sample if not record.marked]
    first_choice = None
    for record in sample:
        above = [row for row in rows if row.line < record.line]
        below = rows[len(above) + (not record.marked) :]
        if len(above) > (0 if shape.listing else _MOST_TITLES):
            break
        if record.marked and (above or not below or len(record.cells) < 2):
            continue
        if record.marked and len((record := _uncommented(record)).cells) != len(below[0].cells):
            continue
        if not shape.recognises(record.cells, [] if header else above + below):
            continue
        if below and not header and any(_alike(row, below[0]) for row in above):
            break
        if not record.marked and not any(cell[:1].isdigit() for cell in record.cells):
            return record
        first_choice = first_choice or record
    return first_choice


def lay_out(origin: str, sample: Sequence[Record], shape: Shape, header: bool | None) -> Layout:
    """The layout of a table whose first records, none blank, are `sample`."""
    rows = [record for record in sample if not record.marked] or list(sample)
    check_width(origin, max(len(_trimmed(row.cells)) for row in rows), shape.most_columns)
    if found := find_header(sample, shape, header):
        return _headed(found, shape)
    width = usual_width(rows)
    titles = 0
    while not shape.listing and titles < len(rows) - 1 and rows[titles].filled == 1 < width:
        titles += 1
    first = rows[titles]
    if shape.has_header(origin, rows[titles:]) if header is None else header:
        return _headed(first, shape)
    if shape.listing:
        width = max(len(_trimmed(row.cells)) for row in rows)
    return Layout(numbered(width), False, rows[titles - 1].last if titles else 0)


def usual_width(rows: Sequence[Record]) -> int:
    """How many cells most rows have, less the last ones if all those rows leave them blank."""
    counts = Counter(len(row.cells) for row in rows)
    usual = max(counts, key=lambda width: (counts[width], width))
    return max(len(_trimmed(row.cells)) for row in rows if len(row.cells) == usual)


def _headed(header: Record, shape: Shape) -> Layout:
    return Layout(header.cells[: shape.most_columns], True, header.last)


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _uncommented(record: Record) -> Record:
    first = _LEADING_MARK.sub("", record.cells[0])
    return record._replace(cells=[first, *record.cells[1:]] if first else record.cells[1:])


def _alike(one: Record, other: Record) -> bool:
    """Whether two rows have numbers, other text and blanks in the same places."""
    first, second = (
        [looks_like_number(cell) if cell else None for cell in _trimmed(row.cells)]
        for row in (one, other)
    )
    return first == second
