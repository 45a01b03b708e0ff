"""What the headers of tables of edges, nodes and terminals look like."""

from collections.abc import Sequence
from functools import partial

from skewflow.errors import InputError, flag
from skewflow.formats.edges.matrix import heads_a_matrix
from skewflow.formats.nodes.table import TERMINAL_KEYS
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables import headers
from skewflow.formats.tables.headers import NODE_NAMES, end_pairs, key_of, listed, matching
from skewflow.formats.tables.layout import Record, Shape
from skewflow.formats.tables.marks import looks_like_number

GROUP_KEYS = ("group", "region", "zone", "operator")
EDGE_SHEETS = ("edges", "links", "lines", "line", "branch")
DEMAND_SHEETS = ("demands", "demand", "trips", "od", "traffic")


def edge_shape(options: ReadOptions) -> Shape:
    return Shape(
        partial(_is_edge_header, options),
        _starts_with_header,
        EDGE_SHEETS,
        is_other=partial(_is_demand_sheet, options),
    )


def _is_demand_sheet(options: ReadOptions, title: str, header: Sequence[str]) -> bool:
    keys = set(map(headers.capacity_key, header))
    if keys & {*headers.CAPACITIES} or matching(header, options.capacity or ""):
        return False
    return title.lower() not in EDGE_SHEETS and not {title.lower(), *keys}.isdisjoint(DEMAND_SHEETS)


def _is_edge_header(options: ReadOptions, cells: Sequence[str], others: Sequence[Record]) -> bool:
    given = [name for name in (options.source, options.target) if name and not name.isdigit()]
    if given:
        return sum(map(bool, cells)) > 1 and all(matching(cells, name) for name in given)
    if not (pairs := end_pairs(cells)):
        return heads_a_matrix(cells, others)
    if not others or any(headers.capacity_key(cell) in headers.CAPACITIES for cell in cells):
        return True
    if options.capacity and not looks_like_number(options.capacity):
        return bool(matching(cells, options.capacity))
    # Nodes may be called u and v, or source and target.
    if any(map(looks_like_number, cells)):
        return options.capacity in cells or sum(map(bool, cells)) > 3
    return not (pairs == [("u", "v")] and len(cells) == 2 and recurs(cells, others))


def _starts_with_header(origin: str, rows: Sequence[Record]) -> bool:
    first, rest = rows[0], rows[1:]
    if any(map(looks_like_number, first.cells)) or recurs(first.cells[:2], rest):
        return False
    if not rest:
        return first.filled != 2
    if first.filled == 1 or any(looks_like_number(cell) for row in rest for cell in row.cells):
        return True
    raise InputError(
        f"{origin}, line {first.line}: {listed(first.cells)} may be a header or an edge. Pass "
        f"{flag('header', False)} if it is an edge, or else name the columns with {flag('source')} "
        f"and {flag('target')}."
    )


def recurs(cells: Sequence[str], others: Sequence[Record]) -> bool:
    """Whether one of these cells is in another row too, as a name is and a heading is not."""
    names = set(cells) - {""}
    return any(not names.isdisjoint(row.cells) for row in others)


def _is_node_header(cells: Sequence[str], others: Sequence[Record]) -> bool:
    keys = set(map(key_of, cells))
    known = keys & {*NODE_NAMES, *TERMINAL_KEYS, "x", "lat", "latitude"}
    wide = sum(map(bool, cells)) > 1 or all(row.filled == 1 for row in others)
    # pandas gives an index no heading.
    is_indexed = not cells[0] and all(cells[1:]) and not any(map(looks_like_number, cells))
    return bool(known or is_indexed) and wide and not end_pairs(cells)


def _needs_header(origin: str, rows: Sequence[Record]) -> bool:
    raise InputError(
        f"{origin}, line {rows[0].line}: {listed(rows[0].cells)} is not recognised as the header "
        "of a node table. Start it with one such as node,label,x,y,terminal."
    )


def _is_terminal_header(cells: Sequence[str], others: Sequence[Record]) -> bool:
    keys = {key_of(cell) for cell in cells if cell}
    node = keys & {*NODE_NAMES, "nodes"}
    if len(keys) == 1:
        return bool(node or keys & {*TERMINAL_KEYS})
    terminal = keys & {*TERMINAL_KEYS}
    return bool((node and terminal) or (others and (node or terminal)))


NODES = Shape(_is_node_header, _needs_header, ("nodes", "buses"))
TERMINALS = Shape(_is_terminal_header, lambda origin, rows: False, ("terminals",), listing=True)
