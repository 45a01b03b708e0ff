"""Which column of an edge table holds what."""

from dataclasses import dataclass

import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats import headers
from skewflow.formats.cells import text_of
from skewflow.formats.dialects import Dialect
from skewflow.formats.headers import find_column, first_with, key_of, listed
from skewflow.formats.marks import looks_like_number
from skewflow.formats.options import ReadOptions
from skewflow.formats.table import Content, Rows, Table

_RESERVED = ("source", "target", "capacity", "source_side", "target_side", "directed")
_GEPHI_TYPES = {"directed", "undirected", "mutual"}


@dataclass(frozen=True)
class EdgeColumns:
    """Which column of an edge table holds what, by position.

    With no `capacity` column, every edge has the `constant`.
    """

    source: int
    target: int
    capacity: int | None
    constant: str | None
    lanes: int | None
    sides: tuple[int, int] | None
    direction: int | None
    others: dict[str, int]


def choose_columns(
    content: Content, dialect: Dialect, first: Rows, options: ReadOptions
) -> EdgeColumns:
    """Choose the columns: by the options, else the header, else position and the `first` rows."""
    table = content.edges
    keys = list(map(key_of, table.header))
    sides = _sides(table, keys, first)
    ends = (0, 1) if content.kind else choose_ends(table, dialect, options, bool(sides))
    direction = _direction(keys, first) if content.kind in (None, "mixed") else None
    if direction in ends:
        direction = None
    edge_id = first_with(keys, (*headers.EDGE_IDS, *filter(None, [dialect.id_key])))
    taken = {*ends, *(sides or ()), direction}
    capacity, constant = _capacity(table, taken, options)
    if capacity is None and constant is None:
        spare = [n for i, n in enumerate(table.header) if n and i not in {*taken, edge_id}]
        if options.default_capacity is None or (spare and content.kind is None):
            choice = f"a column ({listed(spare)}) or " if spare else ""
            raise InputError(
                f"{table.origin}: no column or attribute gives the capacity. "
                f"Pass {flag('capacity')} with {choice}one number for every edge."
            )
        constant = options.default_capacity
    lanes = None
    if dialect.lanes and options.capacity is None and capacity is not None:
        lanes = first_with(keys, ["lanes"])
    if lanes is None:
        taken.add(capacity)
    renamed = {"id": None if edge_id in taken else edge_id}
    others = headers.other_columns(table.header, taken, renamed, _RESERVED)
    return EdgeColumns(*ends, capacity, constant, lanes, sides, direction, others)


def choose_ends(
    table: Table, dialect: Dialect, options: ReadOptions, sides: bool = False
) -> tuple[int, int]:
    """The source's and the target's column. `sides` says that the last two columns hold those."""
    keys = list(map(key_of, table.header))
    source = _given(table, "source", options.source)
    target = _given(table, "target", options.target)
    if source is None or target is None:
        if table.named:
            usual = _usual_ends(table, keys, source, target)
        elif len(keys) > 3 and not (dialect.positional or sides or options.header is False):
            raise InputError(
                f"{table.origin}: there are {len(keys)} columns and no header. Pass --no-header to "
                f"take the first three, or name them as in {flag('source', 'column2')} "
                f"{flag('target', 'column3')}."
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


def _given(table: Table, keyword: str, name: str | None) -> int | None:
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
    cause = "several columns could be" if pairs else "no columns are recognised as"
    raise InputError(
        f"{table.origin}: {cause} an edge's source and target; the header has "
        f"{listed(table.header)}. Pass {flag('source')} and {flag('target')}"
        + ("." if pairs else ", or --no-header if that row is an edge.")
    )


def _capacity(
    table: Table, taken: set[int | None], options: ReadOptions
) -> tuple[int | None, str | None]:
    header = ["" if index in taken else name for index, name in enumerate(table.header)]
    if (given := options.capacity) is not None:
        if looks_like_number(given := given.strip()) and given not in header:
            return None, given
        if (index := find_column(table.origin, header, given)) is None:
            choice = f"one of {listed(header)}, or " if any(header) else ""
            raise InputError(
                f"{table.origin}: there is no column or attribute {given!r} for capacities. "
                f"Give {flag('capacity')} {choice}a number."
            )
        return index, None
    if not table.named:
        free = [index for index, name in enumerate(header) if name]
        return (free[0] if len(free) == 1 or free[:1] == [2] else None), None
    return _usual_capacity(table.origin, header), None


def _usual_capacity(origin: str, header: list[str]) -> int | None:
    keys = list(map(headers.capacity_key, header))
    if (best := first_with(keys, headers.CAPACITIES)) is None:
        return None
    rivals = [i for i, key in enumerate(keys) if key == keys[best]]
    if keys[best] == "weight":
        rivals += [i for i, key in enumerate(keys) if "capacit" in key]
    exact = [i for i in rivals if header[i].strip().casefold() == "capacity"]
    if len(rivals := exact or rivals) > 1:
        raise InputError(
            f"{origin}: several columns could be the capacity: "
            f"{listed(header[i] for i in rivals)}. Name one with {flag('capacity')}."
        )
    return rivals[0]


def _sides(table: Table, keys: list[str], first: Rows) -> tuple[int, int] | None:
    if not table.named:
        plain = len(keys) == 5 and _words(first, 3) | _words(first, 4) <= {"in", "out"}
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
    return column if column is not None and _words(first, column) & _GEPHI_TYPES else None


def _words(rows: Rows, column: int) -> set[str]:
    return {word.casefold() for word in pc.unique(text_of(rows.columns[column])).to_pylist()}
