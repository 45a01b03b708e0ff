"""The headings of tables of demands, and telling a list from a matrix or a network by them."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import product

from skewflow.formats.edges.matrix import heads_a_matrix
from skewflow.formats.limits import MOST_ZONES
from skewflow.formats.tables.headers import (
    CAPACITIES,
    NODE_NAMES,
    UNITS,
    capacity_key,
    end_pairs,
    key_of,
    matching,
)
from skewflow.formats.tables.layout import Record, Shape
from skewflow.formats.tables.marks import looks_like_number
from skewflow.formats.tables.quantities import quantity
from skewflow.formats.tables.shapes import DEMAND_SHEETS, EDGE_SHEETS, recurs
from skewflow.network.spelling import node_name

_ORIGIN = "o|orig?|origins?|from|source|src|start"
_DESTINATION = "d|des|dest|destinations?|to|target|dst|end"
_PLACE = "(?:zone|taz|node)?(?:id|no|name|code)?"
_ENDS = [re.compile(f"(?:{end})({_PLACE})|(zone|taz)(?:{end})") for end in (_ORIGIN, _DESTINATION)]
_CORNER = re.compile(
    rf"(?:{_ORIGIN})?{_PLACE}(?:(?:{_DESTINATION}){_PLACE})?|zones|unnamed0|rowlabels|vonnach"
)
_AMOUNT = re.compile(
    "(?:od|total)?(?:demands?|trips?|flows?|volume|vol|traffic|amount|quantity|value|count|"
    f"ton|tons|tonnes|passengers|vehicles)(?:value)?(?:in)?(?:{UNITS})?"
)


def end_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that may hold a demand's origin and destination. There should be one."""
    keys = list(map(key_of, header))
    origins, destinations = (
        [
            (i, "".join(found.groups("")))
            for i, key in enumerate(keys)
            if (found := end.fullmatch(key))
        ]
        for end in _ENDS
    )
    alike = [(i, j) for i, one in origins for j, other in destinations if one == other]
    if zones := [pair for pair in alike if name_zones(header, pair)]:
        return [pair for pair in zones if "name" not in keys[pair[0]]] or zones
    as_for_edges = [
        (i, j)
        for pair in end_pairs(header)
        for i, j in product(*([at for at, key in enumerate(keys) if key == end] for end in pair))
    ]
    return as_for_edges or alike or [(i, j) for i, _ in origins for j, _ in destinations]


def name_zones(header: Sequence[str], ends: Sequence[int]) -> bool:
    return all(re.search("zone|taz", key_of(header[end])) for end in ends)


def is_amount_heading(heading: str) -> bool:
    return bool(_AMOUNT.fullmatch(key_of(heading)))


def heads_a_network(header: Sequence[str]) -> bool:
    """Whether there is a capacity, and no demand. A weight may be either."""
    keys = set(map(capacity_key, header))
    return bool(keys & {*CAPACITIES} - {"weight"}) and not any("demand" in key for key in keys)


def is_matrix(header: Sequence[str], starts: Sequence[str]) -> bool:
    """Whether a table is a matrix, going by its header and the first cells of some rows.

    Either the rows are named as the columns are, or the corner is blank or says so, as `from/to`.
    """
    corner, labels = header[0], [node_name(label) for label in header[1:] if label]
    shared = {*labels} & {*map(node_name, starts)}
    if not labels or looks_like_number(corner) or (corner and corner in starts):
        return False
    if pairs := end_columns(header):
        return all(header[end] in shared for end in pairs[0])
    if len(shared) > 1 and 2 * len(shared) >= min(len(labels), len(starts)):
        return True
    if not _CORNER.fullmatch(key_of(corner)) or any(map(is_amount_heading, labels)):
        return False
    if key_of(corner) in NODE_NAMES and not shared:  # as in a table of nodes
        return looks_like_number(labels[0])
    is_a_demand = len(labels) == 2 and [*map(_is_quantity, labels)] == [False, True]
    return not corner or (not is_a_demand and len({*starts}) == len(starts))


def demand_shape(columns: Sequence[str]) -> Shape:
    """What a table of demands looks like, if it has these `columns`."""
    return Shape(
        partial(_is_header, columns),
        lambda origin, rows: not any(map(_is_quantity, rows[0].cells)),
        (*DEMAND_SHEETS, "matrix"),
        is_other=lambda title, header: title.lower() in EDGE_SHEETS or heads_a_network(header),
        takes_flags=False,
        most_columns=MOST_ZONES,
    )


def _is_header(columns: Sequence[str], cells: Sequence[str], others: Sequence[Record]) -> bool:
    if ends := [name for name in columns[:-1] if not name.removeprefix("column").isdigit()]:
        return all(matching(cells, name) for name in ends)
    if looks_like_number(cells[0]):  # a row of data, unless it is labels with no corner
        is_short = bool(others) and len(cells) < len(others[-1].cells)
        return is_short and heads_a_matrix(cells, others)
    if pairs := end_columns(cells):
        names = [cells[end] for end in pairs[0]]  # Nodes may be called u and v, or source and sink.
        may_be_nodes = recurs(names, others) or (len(names[0]) == 1 and names[0].islower())
        return not (may_be_nodes and any(map(_is_quantity, cells)))
    rows = [row for row in others if row.filled > 1]
    if columns or not rows:
        return False
    is_title = sum(map(bool, cells[1:])) < rows[-1].filled - 1
    starts = [row.cells[0] for row in rows]
    return (not is_title and is_matrix(cells, starts)) or heads_a_matrix(cells, others)


def _is_quantity(cell: str) -> bool:
    return looks_like_number(quantity(cell).number)
