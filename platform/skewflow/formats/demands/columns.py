"""Which columns of a list of demands hold the origin, the destination and the amount."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.demands.headings import end_columns, heads_a_network, is_amount_heading
from skewflow.formats.edges.columns import given_column, has_amounts
from skewflow.formats.edges.unused import has_words
from skewflow.formats.nodes.table import SUPPLIES, supplies_advice
from skewflow.formats.tables.headers import NODE_NAMES, key_of, listed
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import NOTHING, TOTALS, words_in

_LABEL = re.compile(r"|.*(id|name|label)|index|geometry|unnamed\d+")
_NO_AMOUNT = re.compile(r".*(cost|price|length|distance|time|year|period|hour|mode)|km|lanes")


class DemandColumns(NamedTuple):
    source: int
    target: int
    amount: int
    each: int | None = None  # the column that splits the list into tables


def choose_columns(
    table: Table, first: Rows, given: Sequence[str], each: str | None
) -> DemandColumns:
    """The columns. Of the first three, none, the amount's or all are `given`."""
    splitting = given_column(table, "each", each)
    chosen = [given_column(table, "demand_columns", name) or 0 for name in given]
    if len(chosen) < 3:
        ends = _ends_by_heading(table) if table.named else _ends_by_position(table, first, given)
        chosen = [*ends, chosen[0] if chosen else _amount(table, first, [*ends, splitting])]
    if len({*chosen}) < 3:
        raise InputError(
            f"{table.origin}: the origin, the destination and the amount need a column each. "
            f"Give {flag('demand_columns')} three of {listed(table.header)}."
        )
    if splitting in chosen:
        raise InputError(
            f"{table.origin}: {each!r} holds the origin, the destination or the amount. Give "
            f"{flag('each')} another column, such as a time."
        )
    source, target, amount = chosen
    return DemandColumns(source, target, amount, splitting)


def other_columns(header: Sequence[str], taken: Sequence[int | None]) -> list[int]:
    """The columns that are not `taken`, except those that only label a row."""
    return [
        i for i, name in enumerate(header) if i not in taken and not _LABEL.fullmatch(key_of(name))
    ]


def has_usual_heading(heading: str) -> bool:
    """Whether the heading is one for amounts, which in a list `total` is too."""
    return is_amount_heading(heading) or key_of(heading) in TOTALS


def _ends_by_heading(table: Table) -> tuple[int, int]:
    if len(pairs := end_columns(table.header)) == 1:
        return pairs[0]
    amounts = [name for name in table.header if has_words(name, SUPPLIES)]
    by_node = key_of(table.header[0]) in ("", *NODE_NAMES) or len(table.header) == 2
    if amounts and by_node and not pairs:
        raise InputError(
            f"{table.origin}: {amounts[0]!r} has an amount for each node, such as its supply "
            "or its need, and a demand is between two nodes. Give a row for each pair, under "
            f"source, target and demand. Or {supplies_advice()}"
        )
    cause = "several columns could be" if pairs else "no columns are recognised as"
    labelling = (
        "leave its top left cell blank"
        if table.header_is_a_row
        else "label its rows, under the name origin"
    )
    raise InputError(
        f"{table.origin}: {cause} a demand's origin and destination; the header has "
        f"{listed(table.header)}. Name three as {flag('demand_columns', 'FROM,TO,AMOUNT')}"
        + ("." if pairs else f", or if this is a matrix, {labelling}.")
    )


def _ends_by_position(table: Table, first: Rows, given: Sequence[str]) -> tuple[int, int]:
    width = len(table.header)
    if width < 3:
        raise InputError(
            f"{table.origin}: a demand needs three columns, and the table has {width}. "
            "Give each row an origin, a destination and an amount."
        )
    if not given and (width > 3 or _has_empty_diagonal(first)):
        raise InputError(
            f"{table.origin}: there are {width:,} columns and no header. If this is a matrix, "
            "label its rows and columns, and leave its top left cell blank. If it is a list, "
            f"number the origin, destination and amount, as in {flag('demand_columns', '1,2,3')}."
        )
    return 0, 1


def _has_empty_diagonal(rows: Rows) -> bool:
    """Whether the rows are a square with no amount on its diagonal, as a matrix may be."""
    size = len(rows.columns)
    return len(rows) == size and not any(rows.cells_at(i)[i].strip("0.,-") for i in range(size))


def _amount(table: Table, first: Rows, taken: Sequence[int | None]) -> int:
    """The one column with a usual heading, or else the one with numbers."""
    header = table.header
    if not table.named:
        return 2
    if heads_a_network(header):
        raise InputError(
            f"{table.origin}: this is a network, and holds no demands. Give a table with the "
            f"columns source, target and demand, or name the amount with {flag('demand_columns')}."
        )
    spare = other_columns(header, taken)
    usual = [i for i in spare if has_usual_heading(header[i])]
    if "shortfall" in (keys := list(map(key_of, header))) and "demand" in keys:
        return keys.index("demand")  # An export of ours also has the amount that was served.
    below = first.taken(np.arange(min(len(first) - 1, 1), len(first)))  # The first may give units.
    found = usual or [i for i in spare if has_amounts(below, i) and words_in(first, i) - NOTHING]
    found = found or (spare if len(spare) == 1 else [])  # Reading it will name the bad cell.
    likely = [i for i in found if not _NO_AMOUNT.fullmatch(key_of(header[i]))]
    if len(likely) == 1:
        return likely[0]
    if likely:
        raise InputError(
            f"{table.origin}: several columns could be the demand: "
            f"{listed(header[i] for i in likely)}. Choose one, as in "
            f"{flag('demand_columns', header[likely[0]])}."
        )
    raise InputError(
        f"{table.origin}: no column is recognised as the demand; the header has {listed(header)}. "
        f"Name it with {flag('demand_columns')}, or add one called demand, with inf for no limit."
    )
