"""The words that people and spreadsheets write for yes, no and nothing, and columns of words."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.formats.tables.cells import (
    count_besides_digits,
    flags_of,
    shown,
    sizes_of,
    text_array,
    text_of,
)
from skewflow.formats.tables.marks import looks_like_number
from skewflow.formats.tables.table import Rows
from skewflow_solver import BoolArray, Int8Array

# A spreadsheet saves true and false in its own language.
_PAIRS = (
    "true/false yes/no y/n t/f 1/0 1.0/0.0 ✓/✗ ☑/☐ wahr/falsch ja/nein vrai/faux oui/non "
    "verdadero/falso sí/no si/no vero/falso sì/no verdadeiro/falso sim/não waar/onwaar ja/nee "
    "sant/falskt sand/falsk sann/usann ja/nej tosi/epätosi prawda/fałsz tak/nie pravda/nepravda "
    "igaz/hamis doğru/yanl\u0131ş doğru/yanliş истина/ложь да/нет 是/否 はい/いいえ"
)
YES = frozenset(pair.partition("/")[0] for pair in _PAIRS.split())
NO = frozenset(pair.partition("/")[2] for pair in _PAIRS.split())
NOTHING = frozenset(
    {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none"}
    | {"\\n"}  # as SQL dumps write a missing value, in lower case
)
TOTALS = frozenset(
    {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "somme", "totale", "totaal", "suma"}
    | {"soma", "summa", "razem", "итого", "合計", "合计", "总计"}
)


def words_in(rows: Rows, column: int) -> set[str]:
    """A column's different cells, in lower case."""
    return {word.lower() for word in pc.unique(text_of(rows.columns[column])).to_pylist()}


def coded(rows: Rows, column: int, title: str, codes: Mapping[str, int], advice: str) -> Int8Array:
    """The code of each word in a column. An unknown word is an error that ends with `advice`.

    A column holds few different words, so comparing it with each beats hashing it.
    """
    cells = text_of(rows.columns[column])
    found, left = np.zeros(len(rows), np.int8), np.ones(len(rows), np.bool_)
    while left[row := int(left.argmax())]:
        if (word := cells[row].as_py()).lower() not in codes:
            raise rows.error(row, f"{title} is {shown(word) if word else 'blank'}. {advice}")
        same = flags_of(pc.equal(cells, cells[row]))
        found += same * np.int8(codes[word.lower()])
        left &= ~same
    return found


def switches(rows: Rows, column: int, title: str, blank: bool, advice: str) -> BoolArray:
    """A column of yes and no, in which a blank cell stands for `blank`."""
    codes = dict.fromkeys(YES, 1) | dict.fromkeys(NO, 0) | {"": int(blank)}
    return coded(rows, column, title, codes, advice).astype(np.bool_)


def say_nothing(cells: pa.Array) -> BoolArray:
    """Which cells are blank, or hold a word for nothing."""
    if not count_besides_digits(cells)[1]:  # Plain numbers, as most columns are, hold no word.
        return np.asarray(sizes_of(cells) == 0)
    return flags_of(pc.is_in(pc.utf8_lower(cells), text_array(sorted(NOTHING))))


def is_amount(cell: str) -> bool:
    """Whether a cell is a number, or says that there is none."""
    return looks_like_number(cell) or cell.lower() in NOTHING
