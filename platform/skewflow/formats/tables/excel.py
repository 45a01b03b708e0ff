"""Excel workbooks."""

import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO, Any

import openpyxl
from defusedxml import DefusedXmlException

from skewflow.errors import InputError, flag
from skewflow.formats.limits import check_expansion
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.headers import end_pairs, listed, matching
from skewflow.formats.tables.layout import SAMPLE_ROWS, Record, Shape, find_header, lay_out
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.stacked import check_stacking
from skewflow.formats.tables.table import Table, batched
from skewflow.formats.text.files import InputFile

_MOST_ROWS = 1 << 20  # Excel's own limit
_FLOAT = re.compile(r"(?=.{17})-?\d+\.\d+([eE][+-]?\d+)?")  # with more digits than Excel shows
_ESCAPE = re.compile(r"_x(?!0000)(00[01][0-9A-Fa-f])_")  # of a control character


def read_table(file: InputFile, options: ReadOptions, shape: Shape) -> Table:
    content = file.seekable()
    with _faults(file.origin):
        _check_archive(file.origin, content)
        book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
        sheet = _choose_sheet(file.origin, book.worksheets, shape, options)
    origin = file.origin
    notes = _sheet_notes(origin, sheet, book.worksheets, shape)
    mark = DecimalMark(options.decimal_mark, usual=False)
    values = _computed(content, sheet, blanks_count=options.default_capacity is not None)
    records = _records(origin, values, mark)
    if not (sample := list(islice(records, SAMPLE_ROWS))):
        advice = f"Pass {flag('sheet')}" if shape.takes_flags else "Check that it is the right file"
        raise InputError(f"{origin}: the sheet {sheet.title!r} is empty. {advice}.")
    margin = min(next(i for i, cell in enumerate(record.cells) if cell) for record in sample)
    widest = max(len(record.cells) for record in sample)
    sample = [r._replace(cells=_fitted(r.cells, 0, widest)) for r in sample]
    shifted = [record._replace(cells=record.cells[margin:]) for record in sample]
    header, named, above = lay_out(origin, shifted, shape, options.header)
    if not shape.listing:
        notes += check_stacking(origin, shifted, above, header)
    rows = (
        (record.line, _fitted(record.cells, margin, len(header)))
        for record in chain(sample, records)
        if record.line > above
    )
    batches = batched(origin, len(header), rows, "row")
    return Table(origin, header, batches, named, mark, header_is_a_row=True).noting(lambda: notes)


def _check_archive(origin: str, content: IO[bytes]) -> None:
    members = zipfile.ZipFile(content).infolist()
    check_expansion(origin, content.seek(0, os.SEEK_END), sum(m.file_size for m in members))
    if not any(member.filename.endswith("workbook.xml") for member in members):
        raise InputError(
            f"{origin}: this is a zip archive, but not an Excel workbook. "
            "Unpack it, or save the sheet as .xlsx or CSV."
        )


def _choose_sheet(origin: str, sheets: Sequence[Any], shape: Shape, options: ReadOptions) -> Any:
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        if found := matching(titles, options.sheet):
            return sheets[found[0]]
        raise InputError(
            f"{origin}: there is no sheet {options.sheet!r}. Give {flag('sheet')} one of "
            f"{listed(titles)}."
        )
    samples = {
        sheet: sample
        for sheet in sheets
        if sheet.sheet_state == "visible"
        and (sample := list(islice(_records(origin, _values(sheet), DecimalMark()), SAMPLE_ROWS)))
    }
    headers = {sheet: find_header(samples[sheet], shape, options.header) for sheet in samples}
    likely = [
        sheet
        for sheet, header in headers.items()
        if not shape.is_other(sheet.title, header.cells if header else [])
    ]
    headed = [sheet for sheet in samples if headers[sheet]]
    named = [sheet for sheet in likely if sheet.title.lower() in shape.sheet_names]
    choices = [sheet for sheet in headed if sheet in likely] or named or headed
    choices = choices or likely or list(samples) or [*sheets[:1]]
    by_name = {sheet.title.lower(): sheet for sheet in choices}
    choices = [by_name[name] for name in shape.sheet_names if name in by_name][:1] or choices
    if len(choices) > 1:
        by_flag = f"Name the sheet of edges with {flag('sheet')}, or call this one"
        raise InputError(
            f"{origin}: the table may be on the sheets {listed(s.title for s in choices)}. "
            f"{by_flag if shape.takes_flags else 'Call the right one'} {shape.sheet_names[0]!r}."
        )
    return choices[0]


def _sheet_notes(origin: str, sheet: Any, sheets: Sequence[Any], shape: Shape) -> list[str]:
    others = [other for other in sheets if other is not sheet]
    if not others:
        return []
    notes = [
        f"Took the sheet {sheet.title!r} of {origin}, and not {listed(s.title for s in others)}."
    ]
    is_of_edges = shape.takes_flags and _has_edges(origin, sheet, shape)
    if is_of_edges and (more := [s.title for s in others if _has_edges(origin, s, shape)]):
        notes.append(
            f"The edges on {listed(more)} are not included. Put all edges on one sheet, or choose "
            f"another with {flag('sheet')}."
        )
    return notes


def _has_edges(origin: str, sheet: Any, shape: Shape) -> bool:
    first = list(islice(_records(origin, _values(sheet), DecimalMark()), 5))
    return any(end_pairs(r.cells) and not shape.is_other(sheet.title, r.cells) for r in first[:-1])


def _computed(content: IO[bytes], sheet: Any, blanks_count: bool) -> Iterator[Sequence[object]]:
    """The sheet's values, mended where a formula's was saved as text, or not at all.

    Seeing the formulas takes a second pass, so it starts only when a row needs it. If
    `blanks_count`, a formula with no value comes as it is written, lest it pass for a blank.
    """

    def written() -> Iterator[tuple[int, Sequence[object]]]:
        yield from enumerate(_values(openpyxl.load_workbook(content, read_only=True)[sheet.title]))

    def is_doubtful(value: object) -> bool:
        return (
            blanks_count
            if value is None
            else isinstance(value, str) and bool(_FLOAT.fullmatch(value))
        )

    formulas = written()
    for number, values in enumerate(_values(sheet)):
        if any(map(is_doubtful, values)):
            row = next(row for at, row in formulas if at == number)
            values = [
                _mended(value, formula) if value != formula and is_doubtful(value) else value
                for value, formula in zip(values, row, strict=True)
            ]
        yield values


def _mended(value: Any, formula: object) -> object:
    return formula if value is None else float(value)


def _records(origin: str, rows: Iterator[Sequence[object]], mark: DecimalMark) -> Iterator[Record]:
    numbered = enumerate(rows, 1)
    while True:
        with _faults(origin):
            part = list(islice(numbered, SAMPLE_ROWS))
        if not part:
            return
        if part[0][0] > _MOST_ROWS:
            raise InputError(f"{origin}: a sheet has more rows than Excel allows. Use CSV.")
        for number, values in part:
            if any(cells := [mark.written(_as_shown(value)).strip() for value in values]):
                remark = cells[0].startswith("# ") and not any(cells[1:])
                if not remark:
                    yield Record(number, number, cells)


def _as_shown(value: object) -> object:
    """A cell as Excel shows it: a number to 15 digits, and text without the file's escapes."""
    if isinstance(value, float):
        return float(f"{value:.15g}")
    if isinstance(value, str) and ("_x00" in value or "\r" in value):
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
        return text.replace("\r\n", "\n").replace("\r", "\n")  # as in a text file
    return value


def _values(sheet: Any) -> Iterator[Sequence[object]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    yield from sheet.iter_rows(values_only=True)


def _fitted(cells: list[str], margin: int, width: int) -> list[str]:
    kept = cells[margin : margin + width]
    return kept + [""] * (width - len(kept))


@contextmanager
def _faults(origin: str) -> Iterator[None]:
    """Turn whatever openpyxl raises into one message, and silence its warnings.

    openpyxl raises errors of every class on a damaged workbook, and warns of harmless things.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error.__cause__ or error, DefusedXmlException):
            raise InputError(
                f"{origin}: the workbook declares XML entities, which are refused. Save it again."
            ) from None
        raise InputError(
            f"{origin}: the workbook is damaged or cut short. Save it again, as .xlsx or CSV."
        ) from error
