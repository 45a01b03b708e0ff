"""Two ways in which programs depart from plain CSV: apostrophes for quotes, and R's row names."""

import re
from collections.abc import Sequence
from itertools import pairwise

from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.layout import Record
from skewflow.formats.tables.separators import sample_of
from skewflow.formats.text.decoding import Block


def needs_requoting(block: Block, separator: str, options: ReadOptions) -> bool:
    """Whether the rows fit their header only if apostrophes are taken as quotes."""
    if not (
        block.data.startswith(b"'")
        or any(f"{c}'".encode() in block.data for c in ("\n", separator))
    ):
        return False
    before, after = (
        [
            len(row.cells)
            for row in sample_of(each, separator, options)
            if row.filled > 1 and not row.marked
        ]
        for each in (block, requoted(block, separator))
    )
    return len(set(after)) == 1 and (len(after) > len(before) or max(before) > after[0])


def requoted(block: Block, separator: str) -> Block:
    """`block` with each cell that is in apostrophes put in double quotes."""
    edge = re.escape(separator.encode())
    cell = rb"""(?<![^\n%s])(?:"(?:[^"]|"")*+"|'((?:[^']|'')*+)')(?![^\n%s])""" % (edge, edge)

    def in_quotes(found: re.Match[bytes]) -> bytes:
        if found[1] is None:
            return found[0]
        return b'"%s"' % found[1].replace(b"''", b"'").replace(b'"', b'""')

    return block._replace(data=re.sub(cell, in_quotes, block.data))


def has_row_names(
    header: Sequence[str], rows: Sequence[Record], body: Block, separator: str
) -> bool:
    """Whether each row starts with a name that has no heading, as R's `write.table` writes it.

    A cell too many may also be a decimal comma or a stray one, so the names must look like R's.
    """
    if not rows or any(len(row.cells) != len(header) + 1 for row in rows):
        return False
    names = [row.cells[0] for row in rows]
    if len({*names}) < len(names) or not any(row.cells[-1] for row in rows):
        return False
    if {*names} <= {*header} and len(names) > 1:
        return True
    if not all(name.isascii() and name.isdigit() and len(name) < 19 for name in names):
        return separator != "," and body.data.startswith(b'"')
    rise = len(names) > 1 and all(int(a) < int(b) for a, b in pairwise(names))
    return body.data.startswith(b'"') or (separator != "," and rise)
