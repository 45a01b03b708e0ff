"""VISUM's text matrices: `$O` has a demand a line, and `$V` lists the zones and then all cells.

Letters may follow the O or V. With `M` a line names the mode, and with `N` the lines of the time
span and the factor are missing.
"""

import re

import numpy as np
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.demands.parts import DemandReader, Found, Part
from skewflow.formats.demands.tables import matrix_demands
from skewflow.formats.field.counts import whole_number
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.tables.cells import flags_of, normalised
from skewflow.formats.tables.matrix import Matrix
from skewflow.formats.tables.numbers import parse_numbers
from skewflow.formats.tables.table import BATCH_CELLS
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.word_runs import Words, read_words
from skewflow.network.exact import Numbers
from skewflow.network.spelling import node_name

SIGNATURE = re.compile(r"\A(?:\s*+\*.*\n)*+\s*+\$(?!VISION)[OV][A-Z]*+(?:;|\s)")

_COMMENT = re.compile(rb"\*.*")


def read_demands(text: Text) -> Found:
    words = read_words(text, lambda lines: _COMMENT.sub(b"", lines))
    letters = words.word(0)[1:].partition(";")[0]
    _, words = _split_line(words, "the format")
    ends = np.flatnonzero(flags_of(pc.starts_with(words.cells, "$")))
    if len(ends) and not words.word(ends[0]).upper().startswith("$NAMES"):
        raise words.error(ends[0], "another matrix or table starts here. Keep one in a file.")
    words = words[: ends[0] if len(ends) else None]
    if "M" in letters:
        _, words = _split_line(words, "the mode")
    factor = Numbers(np.ones(1, np.int64), 0)
    if "N" not in letters:
        span, words = _split_line(words, "the time span")
        line, words = _split_line(words, "the factor")
        factor = _factor(span, line)
    found = _read_list(words) if letters[0] == "O" else _read_rows(text, words)
    return found._replace(parts=[p._replace(amounts=p.amounts.times(factor)) for p in found.parts])


def _split_line(words: Words, what: str) -> tuple[Words, Words]:
    """The first line, which is to give `what`, and the rest."""
    if not len(words):
        raise InputError(f"{words.origin}: the file ends before {what}. Export it again.")
    count = words.lines.searchsorted(words.lines[0], "right")
    return words[:count], words[count:]


def _factor(span: Words, line: Words) -> Numbers:
    if len(span) != 2 or len(line) != 1 or not line.word(0)[-1].isdigit():
        raise (span if len(span) != 2 else line).error(
            0,
            "a time span and then a factor are expected. Write lines such as 0.00 24.00 and 1.00.",
        )
    return parse_numbers(line.cells, LONGEST_NUMBER, lambda _, t: line.error(0, f"the factor {t}"))


def _read_list(words: Words) -> Found:
    if not len(words):
        return Found(words.origin, [])
    _, starts, counts = np.unique(words.lines, return_index=True, return_counts=True)
    if (counts != 3).any():
        raise words.error(
            starts[(counts != 3).argmax()], "this is not a demand. Write ORIGIN DESTINATION AMOUNT."
        )
    zones, cells = words[np.column_stack([starts, starts + 1]).ravel()], words[starts + 2]
    source, amounts = np.arange(0, len(zones), 2), DemandReader()
    read = amounts.read(pc.if_else(pc.equal(cells.cells, "-"), "0", cells.cells), cells.place)
    part = Part(normalised(zones.cells), zones.place, source, source + 1, read, cells.place)
    return amounts.found(words.origin, [part])


def _read_rows(text: Text, words: Words) -> Found:
    line, _ = _split_line(words, "the number of zones")
    size = whole_number(text, int(line.lines[0]), line.word(0), "the number of zones")
    zones, cells = words[1 : size + 1], words[size + 1 :]
    if len(words) != 1 + size + size**2:
        raise words.error(
            len(words) - 1,
            f"{size:,} zones need {size**2:,} cells, and there are {len(cells):,}. "
            "Correct the number of zones, or export the matrix again.",
        )
    if not size:
        return Found(text.origin, [])

    def place(row: int, column: int) -> str:
        return cells.place(row * size + column) if column >= 0 else zones.place(row)

    names, step = [*map(node_name, zones.cells.to_pylist())], (BATCH_CELLS // size + 1) * size
    blocks = (cells.cells[start : start + step] for start in range(0, len(cells), step))
    return matrix_demands(Matrix(text.origin, names, names, blocks, place), DemandReader())
