"""From what a reader found to a stream of batches, by the same rules for every source."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.dialects import Dialect, dialect_of
from skewflow.formats.edges.capacities import Capacities
from skewflow.formats.edges.columns import EdgeColumns, choose_columns
from skewflow.formats.edges.sides import Sides
from skewflow.formats.nodes import marked_terminals, merged, node_batches
from skewflow.formats.options import ReadOptions
from skewflow.formats.table import Content, Returning, Rows, Table
from skewflow.formats.values import carried, names_in
from skewflow.network.batches import EdgeBatch, Learned, NetworkStream, NodeBatch


def assemble(content: Content, user_nodes: Table | None, options: ReadOptions) -> NetworkStream:
    """The stream of `content`. Its first rows are read now, so a wrong header fails at once."""
    table = content.edges
    batches = table.filled()
    if (first := next(batches, None)) is None:
        raise InputError(f"{table.origin}: there are no edges. Check that it is the right file.")
    dialect = Dialect(kind=content.kind) if content.kind else dialect_of(table)
    columns = choose_columns(content, dialect, first, options)
    capacities = Capacities(table, columns, options)
    sides = Sides(table, columns, dialect.kind, options.kind)
    tables = {content.nodes: not content.node_file, user_nodes: True}
    listed = {
        nodes: Returning(node_batches(nodes, strict)) for nodes, strict in tables.items() if nodes
    }

    def edge_batch(rows: Rows) -> EdgeBatch:
        source, target = _ends(rows, columns, dialect)
        units, decimals = capacities.read(rows)
        others = carried(rows, columns.others, table.mark)
        return EdgeBatch(source, target, *sides.read(rows), units, decimals, others)

    def nodes() -> Iterator[NodeBatch]:
        rows = chain(*listed.values())
        yield from merged([*rows]) if len(listed) > 1 else rows

    def learned() -> Learned:
        own_notes, meaning, objects = table.learned()
        notes = [*_opening_notes(content, dialect, columns, options), *own_notes]
        marks: dict[str, str] = {}
        for node_table, rows in listed.items():
            more, marks = node_table.learned(), rows.result() or marks
            notes += more.notes
            objects = None if objects is None else {**(more.objects or {}), **objects}
        if terminals := marked_terminals(table.origin, marks):
            meaning = replace(meaning, terminals=terminals, one_way=False)
        notes += _closing_notes(table, capacities, sides, options)
        return Learned(notes, replace(meaning, kind=sides.kind), objects)

    edges = chain([edge_batch(first)], map(edge_batch, batches))
    return NetworkStream(table.origin, edges, nodes(), learned)


def _ends(rows: Rows, columns: EdgeColumns, dialect: Dialect) -> Sequence[pa.Array]:
    ends = names_in(rows, columns.source, "source"), names_in(rows, columns.target, "target")
    if dialect.prefixes is None:
        return ends
    pairs = zip(dialect.prefixes, ends, strict=True)
    return [pc.binary_join_element_wise(prefix, names, "") for prefix, names in pairs]


def _opening_notes(
    content: Content, dialect: Dialect, columns: EdgeColumns, options: ReadOptions
) -> Iterator[str]:
    header = content.edges.header
    roles: dict[str, int | None] = {}
    if content.kind is None:
        roles = {"source": columns.source, "target": columns.target}
    roles["capacity"] = columns.capacity
    taken = {
        role: role if header[index] == role else f"{role} from {header[index]!r}"
        for role, index in roles.items()
        if index is not None
    }
    if columns.lanes is not None:
        taken["capacity"] += f" times {header[columns.lanes]!r}"
    parts = list(taken.values())
    if columns.constant is not None:
        parts.append(f"capacity {columns.constant} for every edge")
    if content.kind is None and columns.sides:
        parts += [header[index] for index in columns.sides]
    if content.kind is None and columns.direction is not None and not options.kind:
        parts.append(f"direction from {header[columns.direction]!r}")
    traits = [dialect.name, "" if content.edges.named else "no header"]
    title = ", ".join(filter(None, [content.title, *traits]))
    yield f"Read as {title}" + ("." if parts == ["capacity"] else f": {', '.join(parts)}.")
    if dialect.prefixes:
        yield (
            "Sources and targets are numbered separately, so their names start with "
            f"{dialect.prefixes[0]!r} and {dialect.prefixes[1]!r}."
        )


def _closing_notes(
    table: Table, capacities: Capacities, sides: Sides, options: ReadOptions
) -> Iterator[str]:
    if sides.kind == "mixed":
        yield (
            f"Edges: {sides.one_way:,} one-way, {sides.two_way:,} two-way. "
            "Both directions of a two-way edge share its capacity."
        )
    if table.mark.mark == ",":
        yield "Numbers have decimal commas."
    if capacities.defaulted:
        yield f"Blank capacities taken as {options.default_capacity}: {capacities.defaulted:,}."
    if options.decimals is not None:
        yield rounding_note(options.decimals)


def rounding_note(decimals: int) -> str:
    return f"Capacities are rounded down to {decimals} decimal place{'s' * (decimals != 1)}."
