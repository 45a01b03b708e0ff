"""Which column of an edge table holds what."""

from dataclasses import dataclass

import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.edges.formulas import choose_formulas
from skewflow.formats.edges.producers import Producer
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables import headers
from skewflow.formats.tables.cells import text_of
from skewflow.formats.tables.headers import find_column, first_with, key_of, listed
from skewflow.formats.tables.products import Formula, Term
from skewflow.formats.tables.quantities import quantity
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import is_amount, words_in
from skewflow.network.batches import Kind

RESERVED = ("source", "target", "capacity", "source_side", "target_side", "directed")

_SAMPLED = 50
_GEPHI_TYPES = {"directed", "undirected", "mutual"}


@dataclass(frozen=True)
class EdgeColumns:
    """Which column of an edge table holds what, by position.

    `along` and `against` give the capacity each way. `others` become properties of the edges.
    """

    source: int
    target: int
    along: Formula
    against: Formula
    sides: tuple[int, int] | None
    direction: int | None
    others: dict[str, int]


def choose_columns(
    table: Table, stated: Kind | None, producer: Producer, first: Rows, options: ReadOptions
) -> EdgeColumns:
    """Choose the columns: by the options, else the header, else position and the `first` rows.

    If the format has `stated` a kind, its reader has put the ends first.
    """
    keys = list(map(key_of, table.header))
    sides = _sides(table, keys, first)
    ends = (0, 1) if stated else choose_ends(table, producer, options, bool(sides))
    direction = _direction(keys, first) if stated in (None, "mixed") else None
    if direction in ends:
        direction = None
    edge_id = first_with(keys, (*headers.EDGE_IDS, *filter(None, [producer.id])))
    taken = {*ends, *(sides or ()), direction}
    along, against = choose_formulas(table, first, producer, taken, options)
    if not along:
        spare = {i: n for i, n in enumerate(table.header) if n and i not in {*taken, edge_id}}
        if options.default_capacity is None or (spare and stated is None):
            amounts = [
                n for i, n in spare.items() if n not in table.own_columns and has_amounts(first, i)
            ]
            choice = f"a column ({listed(amounts)}) or " if amounts else ""
            raise InputError(
                f"{table.origin}: no column or attribute gives the capacity. "
                f"Pass {flag('capacity')} with {choice}one number for every edge."
            )
        along = against = (Term(options.default_capacity),)
    is_own_product = "*" in (options.capacity or "")
    if len(along) == 1 or not (producer.keeps_factors or is_own_product):
        taken.add(along[0].column)
    renamed = {"id": None if edge_id in taken else edge_id}
    others = headers.other_columns(table.header, taken, renamed, RESERVED)
    return EdgeColumns(*ends, along, against, sides, direction, others)


def choose_ends(
    table: Table, producer: Producer, options: ReadOptions, sides: bool = False
) -> tuple[int, int]:
    """The source's and the target's column. `sides` says that the last two columns hold those."""
    keys = list(map(key_of, table.header))
    source = given_column(table, "source", options.source)
    target = given_column(table, "target", options.target)
    if source is None or target is None:
        if table.named:
            usual = _usual_ends(table, keys, source, target)
        elif len(keys) > 3 and not (producer.positional or sides or options.header is False):
            first_three = f"Pass {flag('header', False)} to take the first three, or name"
            raise InputError(
                f"{table.origin}: there are {len(keys)} columns and no header. "
                f"{first_three if table.header_is_a_row else 'Name'} them as in "
                f"{flag('source', 'column2')} {flag('target', 'column3')}."
            )
        else:
            usual = 0, 1
        source = usual[0] if source is None else source
        target = usual[1] if target is None else target
    if source == target or len(keys) < 2:
        raise InputError(
            f"{table.origin}: an edge needs two columns for its two nodes. "
            f"Check {flag('source')}, {flag('target')} and {flag('separator')}."
        )
    return source, target


def given_column(table: Table, keyword: str, name: str | None) -> int | None:
    """The column that an option names, by its title or its number."""
    if name is None:
        return None
    if (index := find_column(table.origin, table.header, name)) is not None:
        return index
    positions = headers.numbered(len(table.header))
    if (position := f"column{name.removeprefix('column')}") in positions:
        return positions.index(position)
    raise InputError(
        f"{table.origin}: there is no column {name!r}. Give {flag(keyword)} one of "
        f"{listed(table.header)}."
    )


def _usual_ends(
    table: Table, keys: list[str], source: int | None, target: int | None
) -> tuple[int, int]:
    pairs = headers.end_pairs(table.header)
    if not pairs and (source is not None or target is not None):
        usual = [pair for family in headers.END_FAMILIES for pair in family]
        source = first_with(keys, (pair[0] for pair in usual)) if source is None else source
        target = first_with(keys, (pair[1] for pair in usual)) if target is None else target
        if source is not None and target is not None:
            return source, target
    if len(pairs) == 1 and all(keys.count(key) == 1 for key in pairs[0]):
        return keys.index(pairs[0][0]), keys.index(pairs[0][1])
    may_be_edge = not pairs and table.header_is_a_row
    cause = "several columns could be" if pairs else "no columns are recognised as"
    raise InputError(
        f"{table.origin}: {cause} an edge's source and target; the header has "
        f"{listed(table.header)}. Pass {flag('source')} and {flag('target')}"
        + (f", or {flag('header', False)} if that row is an edge." if may_be_edge else ".")
    )


def has_amounts(first: Rows, column: int) -> bool:
    """Whether a column could give amounts, going by its first few different cells."""
    cells = pc.unique(text_of(first.columns[column]))[:_SAMPLED].to_pylist()
    return all(is_amount(quantity(cell).number) for cell in cells)


def _sides(table: Table, keys: list[str], first: Rows) -> tuple[int, int] | None:
    if not table.named:
        plain = len(keys) == 5 and words_in(first, 3) | words_in(first, 4) <= {"in", "out"}
        return (3, 4) if plain else None
    source = first_with(keys, ("sourceside", "fromside"))
    target = first_with(keys, ("targetside", "toside"))
    if source is not None and target is not None:
        return source, target
    if {"sourceside", "targetside"} & set(keys):
        raise InputError(
            f"{table.origin}: a bidirected network needs both source_side and target_side. "
            "Add the missing column."
        )
    return None


def _direction(keys: list[str], first: Rows) -> int | None:
    if (column := first_with(keys, ("directed", "isdirected"))) is not None:
        return column
    column = first_with(keys, ["type"])
    return column if column is not None and words_in(first, column) & _GEPHI_TYPES else None
