"""Node tables: names, labels, coordinates and terminals."""

import re
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.edges.unused import OFF, ON, has_words
from skewflow.formats.tables import headers
from skewflow.formats.tables.cells import blank_as_null, normalised, shown, text_array, text_of
from skewflow.formats.tables.headers import first_with, key_of
from skewflow.formats.tables.respelling import spelled_like
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.values import CarriedColumns, names_in
from skewflow.formats.tables.words import NO, NOTHING, YES
from skewflow.network.batches import NodeBatch
from skewflow.network.spelling import node_name

TERMINAL_KEYS = ("terminal", "terminals", "isterminal")

_COORDINATES = (
    ("x", "y"),
    ("xcoord", "ycoord"),
    ("longitude", "latitude"),
    *((x, "lat") for x in ("lon", "lng", "long")),
    ("easting", "northing"),
    ("graphicsx", "graphicsy"),
)
NODES_IN_USE = "Every node is in use"
SUPPLIES = "demands?|suppl(y|ies)|injections?|generation|consumption|production|loads?|balance"

_LIMITS = r"capacit\w*|cap|limit|throughput|thru|bandwidth|max ?flow"
_YES = YES | {"x"}
_NO = NO | NOTHING


def node_batches(
    table: Table, strict: bool = True, edge_names: pa.Array | None = None
) -> Generator[NodeBatch, None, tuple[dict[str, str], dict[str, str]]]:
    """Yield the nodes. Return what the terminal column says of each, and the decimal marks.

    A node that is listed again is an error if `strict`, and is otherwise passed over.
    `edge_names` are some names from the edges, to spell the nodes' names alike.
    """
    keys = list(map(key_of, table.header))
    name, terminal = name_column(table), first_with(keys, TERMINAL_KEYS)
    keys[name] = ""
    x, y = next(([*map(keys.index, p)] for p in _COORDINATES if {*p} <= {*keys}), (None, None))
    label = first_with(keys, ("label", "name", "originalname"))
    roles = {"label": label, "x": x, "y": y}
    columns = headers.other_columns(table.header, {name, terminal}, roles, ["name"])
    carried = CarriedColumns(columns, table.mark)
    seen: set[str] = set()
    marks: dict[str, str] = {}
    for rows in table.filled():
        names = names_in(rows, name, "the node's name")
        names = names if edge_names is None else spelled_like(names, edge_names)
        new = _first_seen(rows, names.to_pylist(), seen, strict)
        cells = carried.read(rows)
        if label is not None:
            cells["label"] = blank_as_null(normalised(text_of(rows.columns[label])))
        if x is not None and y is not None:
            cells |= {"x": _coordinates(rows, x), "y": _coordinates(rows, y)}
        if terminal is not None:
            said = text_of(rows.columns[terminal]).to_pylist()
            marks |= {n: mark for n, mark in zip(names.to_pylist(), said, strict=True) if mark}
        yield NodeBatch(names.filter(new), {key: cells[key].filter(new) for key in cells})
    return marks, carried.marks()


def name_column(table: Table) -> int:
    """The column that is called a node's id or name, or else the first."""
    keys = list(map(key_of, table.header))
    found = first_with(keys, headers.NODE_NAMES[:-1])
    if found is None and keys[0] in {*TERMINAL_KEYS, "", *(k for p in _COORDINATES for k in p)}:
        found = first_with(keys, ["label"])
        if found is None and keys[0]:
            raise InputError(
                f"{table.origin}: no column names the nodes; the header has "
                f"{headers.listed(table.header)}. Call that column node."
            )
    return found or 0


def marked_terminals(origin: str, marks: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """The terminals that a node table's `terminal` column gives.

    A node marked yes is a terminal, and the nodes marked with the same other text are one.
    """
    names = _group_names({*marks.values()})
    groups: dict[str, list[str]] = {}
    for node, mark in marks.items():
        if mark in names:
            groups.setdefault(node_name(mark), []).append(node)
        elif mark.lower() in _YES:
            groups.setdefault(node, []).append(node)
    for name, nodes in groups.items():
        if len(nodes) > 1 and name in nodes and marks[name] not in names:
            raise InputError(
                f"{origin}: {shown(name)} is both a terminal node and a group. Rename the group."
            )
    return {name: tuple(nodes) for name, nodes in groups.items()}


def marks_notes(marks: Mapping[str, str]) -> list[str]:
    """A note on the words that were taken for no or nothing, where they might name a group."""
    names = _group_names(said := {*marks.values()})
    dropped = (
        sorted(m for m in said - names if m.lower() in NOTHING and m.isalpha()) if names else []
    )
    return [f"Nodes marked {headers.listed(dropped)} are taken as no terminals."] * bool(dropped)


def _group_names(marks: set[str]) -> set[str]:
    """The marks that name groups.

    Beside other names, marks such as `NO`, `N` and `X` are names too, as are 1 beside 2 and `NA`
    beside `EU`.
    """
    if not (names := {mark for mark in marks if mark.lower() not in {*_YES, *_NO}}):
        return names
    codes = {mark for mark in marks if re.fullmatch("[a-z]|[A-Z]{1,2}", mark)}
    if not all(name.isupper() for name in names):
        codes.discard("NA")
    return names | codes | ({"1"} if any(name.isdigit() for name in names) else set())


def merged(batches: Sequence[NodeBatch]) -> Iterator[NodeBatch]:
    """One row for each name, in which a later batch's cells replace an earlier one's."""
    nodes: dict[str, dict[str, str]] = {}
    for batch in batches:
        cells = [nodes.setdefault(name, {}) for name in batch.name.to_pylist()]
        for key, column in batch.columns.items():
            for node, cell in zip(cells, column.to_pylist(), strict=True):
                if cell is not None:
                    node[key] = cell
    keys = dict.fromkeys(key for batch in batches for key in batch.columns)
    columns = {k: pa.array([node.get(k) for node in nodes.values()], pa.string()) for k in keys}
    if nodes:
        yield NodeBatch(text_array(list(nodes)), columns)


def _first_seen(rows: Rows, names: Sequence[str], seen: set[str], strict: bool) -> pa.Array:
    new = np.ones(len(names), np.bool_)
    for row, name in enumerate(names):
        if name in seen:
            if strict:
                raise rows.error(row, f"the node {shown(name)} is listed twice. Keep one.")
            new[row] = False
        seen.add(name)
    return pa.array(new)


def _coordinates(rows: Rows, column: int) -> pa.Array:
    """A column of coordinates, with decimal points.

    A lone mark in a coordinate starts its decimals, whatever the rest of the table uses.
    """
    cells = text_of(rows.columns[column])
    return blank_as_null(pc.replace_substring_regex(cells, r"^([+-]?\d*),(\d+)$", r"\1.\2"))


def node_notes(titles: Collection[str], limited: bool = False) -> list[str]:
    """A warning of the nodes' columns that look like a switch or, unless `limited`, a limit."""
    words = f"{ON}|{OFF}|status" + ("" if limited else f"|{_LIMITS}")
    suspects = [title for title in titles if has_words(title, words)]
    claim = NODES_IN_USE if limited else f"{NODES_IN_USE} and has no limit"
    return [f"{claim}, whatever it has in {headers.listed(suspects)}."] if suspects else []


def supplies_advice() -> str:
    """How to ask for a flow from supplies to needs, as the end of a sentence."""
    return (
        f"make the suppliers one terminal and the consumers another, with "
        f"{flag('terminals_file')}, and give each node's amount, without its sign, as "
        f"{flag('node_capacity')}."
    )
