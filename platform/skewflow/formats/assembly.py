"""From a reading to a stream of batches, by the same rules for every source."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.capacities import Capacities
from skewflow.formats.columns import EdgeColumns, choose_columns
from skewflow.formats.dialects import Dialect, dialect_of
from skewflow.formats.nodes import marked_terminals, merged, node_batches
from skewflow.formats.options import ReadOptions
from skewflow.formats.sides import Sides
from skewflow.formats.table import Reading, Rows, Table
from skewflow.formats.values import carried, names_in
from skewflow.network.batches import EdgeBatch, Meaning, NetworkStream, NodeBatch


def assemble(
    reading: Reading, user_nodes: Table | None, options: ReadOptions, notes: list[str]
) -> NetworkStream:
    """The stream of `reading`. Its first rows are read now, so a wrong header fails at once."""
    table = reading.edges
    batches = table.filled()
    if (first := next(batches, None)) is None:
        raise InputError(f"{table.origin}: there are no edges. Check that it is the right file.")
    dialect = Dialect(kind=reading.kind) if reading.kind else dialect_of(table)
    columns = choose_columns(reading, dialect, first, options)
    capacities = Capacities(table, columns, options)
    sides = Sides(table, columns, dialect.kind, options.kind)
    notes.insert(0, _columns_note(reading, dialect, columns, options))
    if dialect.prefixes:
        notes.append(
            "Sources and targets are numbered separately, so their names start with "
            f"{dialect.prefixes[0]!r} and {dialect.prefixes[1]!r}."
        )

    def edge_batch(rows: Rows) -> EdgeBatch:
        source, target = _ends(rows, columns, dialect)
        units, decimals = capacities.read(rows)
        others = carried(rows, columns.others, table.mark)
        return EdgeBatch(source, target, *sides.read(rows), units, decimals, others)

    def edges(first: EdgeBatch) -> Iterator[EdgeBatch]:
        yield from chain([first], map(edge_batch, batches))
        stream.meaning = Meaning(sides.kind, reading.terminals, reading.one_way, reading.closed)
        notes.extend(_closing_notes(table, capacities, sides, options))

    def nodes() -> Iterator[NodeBatch]:
        own: dict[str, str] = {}
        given: dict[str, str] = {}
        parts = [node_batches(reading.nodes, own, not reading.node_file)] if reading.nodes else []
        parts += [node_batches(user_nodes, given)] if user_nodes else []
        yield from merged([*chain(*parts)]) if len(parts) > 1 else chain(*parts)
        if terminals := marked_terminals(table.origin, given or own):
            stream.meaning = replace(stream.meaning, terminals=terminals, one_way=False)

    batch = edge_batch(first)
    meaning = Meaning(sides.kind)
    stream = NetworkStream(table.origin, meaning, edges(batch), nodes(), notes, reading.objects)
    return stream


def _ends(rows: Rows, columns: EdgeColumns, dialect: Dialect) -> Sequence[pa.Array]:
    ends = names_in(rows, columns.source, "source"), names_in(rows, columns.target, "target")
    if dialect.prefixes is None:
        return ends
    pairs = zip(dialect.prefixes, ends, strict=True)
    return [pc.binary_join_element_wise(prefix, names, "") for prefix, names in pairs]


def _columns_note(
    reading: Reading, dialect: Dialect, columns: EdgeColumns, options: ReadOptions
) -> str:
    header = reading.edges.header
    roles: dict[str, int | None] = {}
    if reading.kind is None:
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
    if reading.kind is None and columns.sides:
        parts += [header[index] for index in columns.sides]
    if reading.kind is None and columns.direction is not None and not options.kind:
        parts.append(f"direction from {header[columns.direction]!r}")
    traits = [dialect.name, "" if reading.edges.named else "no header"]
    title = ", ".join(filter(None, [reading.title, *traits]))
    return f"Read as {title}" + ("." if parts == ["capacity"] else f": {', '.join(parts)}.")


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
