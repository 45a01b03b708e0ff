"""CSV, TSV and lists separated by blanks, a block at a time.

Arrow parses a block in which each line is a plain row. Any other block, one with comments, short
rows or line breaks in cells, is read line by line.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice

import pyarrow as pa
import pyarrow.csv

from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import sizes_of
from skewflow.formats.tables.habits import has_row_names, needs_requoting, requoted
from skewflow.formats.tables.headers import numbered
from skewflow.formats.tables.layout import COMMENT_MARKS, Record, Shape, lay_out
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.records import BLANKS, records_of, without_comments
from skewflow.formats.tables.separators import choose_separator, sample_of, take_hint
from skewflow.formats.tables.stacked import check_below, check_stacking
from skewflow.formats.tables.table import Rows, Table, batched, located
from skewflow.formats.text.decoding import Block, Text
from skewflow.formats.text.files import InputFile

_THREADS = 2
_MARKS = tuple(mark.encode() for mark in COMMENT_MARKS)


def read_table(file: InputFile, options: ReadOptions, shape: Shape) -> Table:
    text = Text(file, options.encoding, options.skip_lines)
    origin, blocks = file.origin, text.blocks()
    hint, first = take_hint(_joined(next(blocks, None), next(blocks, None)))
    separator = options.separator or hint or choose_separator(first, shape, options)
    notes = []
    if separator != BLANKS and needs_requoting(first, separator, options):
        first, blocks = requoted(first, separator), (requoted(b, separator) for b in blocks)
        notes.append("Cells are quoted with apostrophes.")
    sample = sample_of(first, separator, options)
    if not sample:
        next(records_of(origin, first, blocks, separator, options.comments), None)
        with explained_by(text.notes()):
            raise InputError(f"{origin}: the file is empty. Check that it is the right one.")
    header, named, above = lay_out(origin, sample, shape, options.header)
    rows = [record for record in sample if record.line > above and not record.marked]
    body = _below(first, above)
    if named and has_row_names(header, rows, body, separator):
        header = ["", *header]
        notes.append(
            "The header is one cell short, so each row starts with a name, as R writes it."
        )
    if not shape.listing:
        notes += check_stacking(origin, sample, above, header)
    start = rows[0].line if rows else above + 1
    preamble = [separator.join(r.cells) for r in sample if r.marked and r.line < start]
    stored = min(len(rows[0].cells), len(header) + 8) if rows else 0
    cutter = _Cutter(
        origin, separator, header, max(len(header), stored), options.comments, shape.takes_flags
    )
    # Where commas separate cells or a program wrote the list, 1.200 is not twelve hundred.
    usual = separator not in ";\t" or (separator == "\t" and bool(preamble))
    batches = cutter.batches(chain([body], blocks))
    mark = DecimalMark(options.decimal_mark, usual)
    table = Table(origin, header, batches, named, mark, preamble, header_is_a_row=True)
    return table.noting(lambda: [*text.notes(), *notes])


@dataclass(frozen=True)
class _Cutter:
    """Cuts blocks of text into rows of cells.

    Rows have `width` cells. As written they usually have `stored`, the rest being blank.
    """

    origin: str
    separator: str
    header: Sequence[str]
    stored: int
    comments: bool | None
    takes_flags: bool

    @property
    def width(self) -> int:
        return len(self.header)

    def batches(self, blocks: Iterator[Block]) -> Iterator[Rows]:
        parsed = self._parsed_ahead(block for block in blocks if block.size)
        following = (block for block, _ in parsed)
        for block, rows in parsed:
            if rows is not None:
                yield rows
                continue
            records = list(records_of(self.origin, block, following, self.separator, self.comments))
            certain = bool(self.comments) or self.separator == BLANKS
            records = without_comments(self.origin, records, self.width, certain, self.takes_flags)
            check_below(self.origin, records, self.header)
            yield from batched(self.origin, self.width, ((r.line, self._fit(r)) for r in records))

    def _parsed_ahead(self, blocks: Iterator[Block]) -> Iterator[tuple[Block, Rows | None]]:
        """Arrow works on the next few blocks while the caller works on this one.

        The threads end when their pool is collected. They must not be joined here: after a refusal
        the garbage collector closes this generator, perhaps under a lock that `join` needs.
        """
        threads = ThreadPoolExecutor(_THREADS)
        started = ((block, threads.submit(self._by_arrow, block)) for block in blocks)
        waiting = deque(islice(started, _THREADS))
        while waiting:
            waiting.extend(islice(started, 1))
            block, rows = waiting.popleft()
            yield block, rows.result()

    def _by_arrow(self, block: Block) -> Rows | None:
        if (data := self._plain(block.data)) is None:
            return None
        names = numbered(self.stored)
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(data) + 1, column_names=names
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.separator,
                    quote_char='"' if b'"' in data else False,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                ),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        columns = [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
        if len(table) != block.size or "\n" in columns[-1][-1].as_py():
            return None
        if any(sizes_of(column).any() for column in columns[self.width :]):
            return None
        first = block.first
        return Rows(columns[: self.width], lambda row: located(self.origin, first + row))

    def _plain(self, data: bytes) -> bytes | None:
        """`data` for Arrow, unless it has comments, or blanks before a quote."""
        if self.comments is not False and any(
            mark[0] in data and (data.startswith(mark) or b"\n" + mark in data) for mark in _MARKS
        ):
            return None
        if self.separator == BLANKS:
            if b'"' in data:
                return None
            data = data.replace(b"\t", b" ")
            while b"  " in data:
                data = data.replace(b"  ", b" ")
            return data.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
        padded = rb"[\n%s] +\"" % re.escape(self.separator.encode())
        if b'"' in data and b' "' in data and re.search(padded, b"\n" + data):
            return None
        return data

    def _fit(self, record: Record) -> list[str]:
        cells, extra = record.cells, len(record.cells) - self.width
        if extra <= 0:
            return cells + [""] * -extra
        # In a,b,1,5, a decimal comma may have pushed a blank last cell out.
        shifted = self.separator == "," and self.width > 3 and len(cells) > self.stored
        if shifted or any(cells[self.width :]):
            what = "blanks" if self.separator == BLANKS else repr(self.separator)
            other_way = f", or pass {flag('separator')}" if self.takes_flags else ""
            raise InputError(
                f"{self.origin}, line {record.line}: there are {len(cells):,} cells, and the table "
                f"has {self.width}. Put a cell that holds {what} in quotes{other_way}."
            )
        return cells[: self.width]


def _joined(*blocks: Block | None) -> Block:
    """The first blocks as one, since the last line of a small file may be a block of its own."""
    found = [block for block in blocks if block]
    return Block(1, sum(block.size for block in found), b"".join(block.data for block in found))


def _below(block: Block, line: int) -> Block:
    count = max(line - block.first + 1, 0)
    return Block(block.first + count, block.size - count, block.data.split(b"\n", count)[-1])
