"""Several tables in one file or sheet, of which none is to be taken for the network by mistake."""

from collections.abc import Sequence

from skewflow.errors import InputError
from skewflow.formats.tables import headers
from skewflow.formats.tables.headers import capacity_key, end_pairs, listed
from skewflow.formats.tables.layout import Record
from skewflow.formats.tables.marks import looks_like_number

_TITLE_KEYS = {
    *headers.CAPACITIES,
    *headers.NODE_NAMES,
    *("x", "y", "lat", "lon", "latitude", "longitude", "terminal", "demand", "traffic", "cost"),
}


def check_stacking(
    origin: str, sample: Sequence[Record], last: int, header: Sequence[str]
) -> list[str]:
    """Refuse a file's start if another table follows, or one of edges comes before.

    The header ends at the line `last`. Returns a note if some other table comes before it.
    """
    records = [record for record in sample if not record.marked]
    check_below(origin, [record for record in records if record.line > last], header)
    above = [record for record in records if record.last < last]
    has_capacity = _has_capacity(header)
    for place, record in enumerate(above):
        is_table = len(above) > place + 2  # A title may have one row of its own.
        if (is_table or end_pairs(record.cells)) and _is_heading(
            record, above[place + 1 : place + 2]
        ):
            if end_pairs(record.cells) or (_has_capacity(record.cells) and not has_capacity):
                raise _refusal(origin, record)
            return [f"The table that starts at line {record.line}, above the header, is not read."]
    return []


def check_below(origin: str, rows: Sequence[Record], header: Sequence[str]) -> None:
    """Refuse a second header among the `rows`, where it follows a title or an empty line."""
    for place in range(1, len(rows) - 1):
        before, record = rows[place - 1], rows[place]
        is_titled = not any(before.cells[1:])
        is_apart = is_titled or (record.line > before.last + 1 and record.filled > 2)
        is_new = is_apart and record.cells[: len(header)] != [*header]
        if is_new and _is_heading(record, rows[place + 1 : place + 2]):
            raise _refusal(origin, record)


def _is_heading(record: Record, following: Sequence[Record]) -> bool:
    if record.filled < 2 or any(map(looks_like_number, record.cells)):
        return False
    known = _TITLE_KEYS.intersection(map(capacity_key, record.cells))
    has_numbers = any(looks_like_number(cell) for row in following for cell in row.cells)
    return has_numbers and (len(known) > 1 or bool(end_pairs(record.cells)))


def _has_capacity(cells: Sequence[str]) -> bool:
    return any(capacity_key(cell) in headers.CAPACITIES for cell in cells)


def _refusal(origin: str, heading: Record) -> InputError:
    return InputError(
        f"{origin}, line {heading.line}: there is more than one table; one starts here with "
        f"{listed(heading.cells)}. Copy the right table, with its header, to a file of its own."
    )
