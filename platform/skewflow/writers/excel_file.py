"""Tables as the sheets of an Excel workbook. No cell is a formula, and none is cut short."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain, count, islice
from typing import Any, BinaryIO

import pyarrow as pa
import xlsxwriter

from skewflow.errors import InputError, flag
from skewflow.network.amounts import Amounts
from skewflow.progress import progress_bar
from skewflow.writers.columns import Column, Table, plain_text

MOST_ROWS, MOST_COLUMNS, LONGEST_CELL, MOST_DIGITS = 1_048_576, 16_384, 32_767, 15


def _other_formats() -> str:
    return f"Export that table as .csv, .parquet or .json, and choose the rest with {flag('what')}."


def write_excel(file: BinaryIO, summary: Mapping[str, object], tables: Mapping[str, Table]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        book = xlsxwriter.Workbook(
            file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        )
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#eef2f7"})
        try:
            _write_summary(book, summary)
            for name, table in tables.items():
                _write_table(book, name, table, heading)
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                sheet.row_data_fh.close()


def _write_summary(book: Any, summary: Mapping[str, object]) -> None:
    sheet = book.add_worksheet("summary")
    sheet.set_column(0, 0, 16, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 80, book.add_format({"align": "left", "text_wrap": True}))
    for row, (name, value) in enumerate(summary.items()):
        if isinstance(value, Decimal):
            value = _amount(f"{value:f}" if value.is_finite() else "inf")
        _write_row(sheet, row, [name, value])


def _write_table(book: Any, name: str, table: Table, heading: Any) -> None:
    """Write one table as a sheet.

    Rows that one sheet cannot hold go on in the sheets `NAME 2`, `NAME 3`...
    """
    rows = _rows(table)
    header, ahead = next(rows), list(islice(rows, 1))
    if len(header) > MOST_COLUMNS:
        raise InputError(
            f"The table {name} has {len(header):,} columns, and Excel takes {MOST_COLUMNS:,}. "
            + _other_formats()
        )
    with progress_bar(f"Writing {name}", None, "rows") as advance:
        for part in count(1):
            sheet, last = book.add_worksheet(f"{name} {part}" if part > 1 else name), 0
            sheet.freeze_panes(1, 1)
            for column, title in enumerate(header):
                sheet.set_column(column, column, 50 if title in ("nodes", "edges") else 16)
            _write_row(sheet, 0, header, heading)
            for last, cells in enumerate(chain(ahead, islice(rows, MOST_ROWS - 2)), 1):
                _write_row(sheet, last, cells)
                advance(1)
            sheet.autofilter(0, 0, last, len(header) - 1)
            if not (ahead := list(islice(rows, 1))):
                return


def _rows(table: Table) -> Iterator[Sequence[object]]:
    for place, batch in enumerate(table):
        if not place:
            yield list(batch)
        yield from zip(*map(_values, batch.values()), strict=True)


def _values(column: Column) -> Sequence[object]:
    if isinstance(column, Amounts):
        return [text and _amount(text) for text in plain_text(column).to_pylist()]
    return list((plain_text(column) if pa.types.is_list(column.type) else column).to_pylist())


def _amount(text: str) -> Decimal | str:
    """A number, or text where Excel would round it."""
    digits = text.replace(".", "").strip("0")
    return text if text == "inf" or len(digits) > MOST_DIGITS else Decimal(text)


def _write_row(sheet: Any, row: int, cells: Sequence[object], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if not isinstance(cell, str):
            sheet.write(row, column, cell, style)
        elif len(cell) > LONGEST_CELL // 2 and len(cell.encode("utf-16-le")) > 2 * LONGEST_CELL:
            raise InputError(
                f"Row {row + 1:,} of the table {sheet.name} has a cell of {len(cell):,} "
                f"characters, and Excel takes {LONGEST_CELL:,}. {_other_formats()}"
            )
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for its own markup. In pieces, it is text.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:])
        else:
            sheet.write_string(row, column, cell, style)
