"""Delimited text line by line: slow, but it follows anything and knows each record's line."""

import csv
import re
from collections import deque
from collections.abc import Iterator, Sequence

from skewflow.errors import InputError, flag
from skewflow.formats.limits import LONGEST_LINE, check_width
from skewflow.formats.tables.cells import shown
from skewflow.formats.tables.layout import COMMENT_MARKS, Record
from skewflow.formats.text.decoding import Block

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""

_MOST_CELLS = 1 << 15  # a spreadsheet may end each row with 16,383 blank ones
_BLANKS = re.compile("[ \t]+")
_PROSE = re.compile(r"(#|%|//)($|[\s#%!*=-])")


def records_of(
    origin: str, block: Block, more: Iterator[Block], separator: str, comments: bool | None
) -> Iterator[Record]:
    """The records that are not blank. A quote left open at the end draws on `more` blocks."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    waiting, last = deque(block.lines()), block.first - 1

    def lines_of_record(taken: list[str]) -> Iterator[str]:
        yield taken[0] + "\n"
        while True:
            if not waiting:
                if (following := next(more, None)) is None:
                    raise csv.Error
                waiting.extend(following.lines())
            taken.append(waiting.popleft())
            yield taken[-1] + "\n"

    while waiting:
        line, first = waiting.popleft(), last + 1
        marked = comments is not False and line.lstrip(" ").startswith(COMMENT_MARKS)
        if separator == BLANKS:
            line = line.strip(" \t").replace("\t", " ")
        taken = [line]
        if '"' not in line:
            blanks = separator == BLANKS
            cells = (
                _BLANKS.split(line, _MOST_CELLS) if blanks else line.split(separator, _MOST_CELLS)
            )
        else:
            try:
                cells = _parse(iter(taken) if marked else lines_of_record(taken), separator)
                if len(taken) > 1:
                    _check_quotes(taken, separator, len(cells))
            except csv.Error:
                raise InputError(
                    f"{origin}, line {first}: a quote is opened and not closed. "
                    'Close it; inside a quoted cell, write a quote twice ("").'
                ) from None
        last += len(taken)
        if len(cells) > _MOST_CELLS:
            check_width(f"{origin}, line {first}", len(cells))
        if any(cells := [cell.strip() for cell in cells]):
            yield Record(first, last, cells, marked)


def without_comments(
    origin: str, records: Sequence[Record], width: int, certain: bool, takes_flags: bool
) -> list[Record]:
    """The records that are rows, not comments.

    A marked record is a row only if its first cell is surely a name such as `#12`.
    """
    marked = [record for record in records if record.marked]
    doubtful = [] if certain else [record for record in marked if _is_full(record, width)]
    names = {cell for record in records for cell in record.cells[1:]} if doubtful else set()
    rows = {record.line for record in doubtful if record.cells[0] in names}
    doubtful = [r for r in doubtful if r.line not in rows and not _PROSE.match(r.cells[0])]
    if len(marked) == len(records):
        rows |= {record.line for record in doubtful}
    elif doubtful:
        advice = (
            f"Pass {flag('comments', True)} to skip such lines, or {flag('comments', False)} to "
            "read them."
            if takes_flags
            else "Put a space after the mark of a comment, or a name in quotes."
        )
        raise InputError(
            f"{origin}, line {doubtful[0].line}: {shown(doubtful[0].cells[0])} may start a comment "
            f"or a row. {advice}"
        )
    return [record for record in records if not record.marked or record.line in rows]


def _is_full(record: Record, width: int) -> bool:
    return len(record.cells) >= width and record.filled >= min(width, 2)


def _parse(lines: Iterator[str], separator: str, strict: bool = False) -> list[str]:
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict))


def _check_quotes(lines: Sequence[str], separator: str, width: int) -> None:
    """Refuse a quoted cell that seems to have swallowed other rows.

    Two stray quotes would make one cell of all the rows between them.
    """
    like_rows = width > 1 and all(line.count(separator) == width - 1 for line in lines)
    if like_rows and sum(line.count('"') for line in lines) == 2:
        raise csv.Error
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
    _parse((padding.sub('"', line) + "\n" for line in lines), separator, strict=True)
