"""What separates the cells of a text table."""

import re
from collections import Counter
from contextlib import suppress

from skewflow.errors import InputError
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.layout import SAMPLE_ROWS, Record, Shape, find_header
from skewflow.formats.tables.records import BLANKS, records_of
from skewflow.formats.text.decoding import Block

_USUAL = ("\t", ";", ",", "|")
_HINT = re.compile(rb'"?sep=([^"\r\n\x80-\xff])"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(rb'(?<![^\t;,| \n"])"[^"]*"(?![^\t;,| \n"])')
_SAMPLE_BYTES = 1 << 15
_MOST_COMMENTS = 10_000


def take_hint(block: Block) -> tuple[str | None, Block]:
    """The separator that a first line such as `sep=;` gives, and the block without that line."""
    if hint := _HINT.match(block.data):
        return hint[1].decode(), Block(block.first + 1, block.size - 1, block.data[hint.end() :])
    return None, block


def sample_of(block: Block, separator: str, options: ReadOptions) -> list[Record]:
    """The first records, as far as they can be read. Reading them all reports any fault."""
    size = _SAMPLE_BYTES
    while True:
        start = block._replace(data=block.data[: block.data.find(b"\n", size) + 1 or None])
        sample, rows = [], 0
        with suppress(InputError):
            for record in records_of("", start, iter(()), separator, options.comments):
                sample.append(record)
                if (rows := rows + (not record.marked)) == SAMPLE_ROWS:
                    break
                if len(sample) > _MOST_COMMENTS:
                    return sample
        if rows > 20 or size >= len(block.data):
            return sample
        size *= 8


def choose_separator(block: Block, shape: Shape, options: ReadOptions) -> str:
    """The separator that shows a known header, or else the one that cuts most rows alike."""
    shares, start = {}, 8 * _SAMPLE_BYTES
    unquoted = _QUOTED.sub(b"", block.data[:start]) + block.data[start:]
    for separator in _USUAL if shape.listing else (*_USUAL, BLANKS):
        marks = b" \t" if separator == BLANKS else separator.encode()
        if not any(mark in unquoted for mark in marks):
            continue
        sample = sample_of(block, separator, options)
        rows = [record for record in sample if not record.marked] or sample
        if (
            separator == BLANKS
            and rows
            and find_header(rows[:1], shape, True)
            and rows[0].filled == 1
        ):
            continue  # one column, of names with spaces in them
        header = find_header(sample, shape, options.header)
        if header and header.filled > 1:
            rows = [row for row in rows if row.line > header.line] or [header]
            if separator != BLANKS and 2 * sum(len(row.cells) > 1 for row in rows) >= len(rows):
                return separator
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        shares[separator] = max(widths.values(), default=0) / max(len(rows), 1)
    best = max(shares, key=shares.__getitem__, default=",")
    return best if shares.get(best) else ","
