"""From what a reader found to a stream of batches, by the same rules for every source."""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.edges.producers import producer_of
from skewflow.formats.edges.reader import EdgeReader
from skewflow.formats.edges.states import Conditions
from skewflow.formats.edges.total import Total
from skewflow.formats.edges.twins import duplexed, twins_last
from skewflow.formats.nodes.renaming import renamed
from skewflow.formats.nodes.table import (
    marked_terminals,
    marks_notes,
    merged,
    node_batches,
    node_notes,
)
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import sizes_of, text_of
from skewflow.formats.tables.table import Content, Returning, Rows, Table
from skewflow.network.batches import EdgeBatch, Kind, Learned, NetworkStream, NodeBatch
from skewflow.network.conventions import Conventions


class Counts(NamedTuple):
    """How many edges have sides, and how many have none."""

    one_way: int
    two_way: int


def assemble(content: Content, user_nodes: Table | None, options: ReadOptions) -> NetworkStream:
    """The stream of `content`. Its first rows are read now, so a wrong header fails at once."""
    content = _with_node_rows(content)
    origin, tables = content.origin, [content.edges, *content.more_edges]
    conditions, total = (
        Conditions(origin, options.where or (), tables),
        Total(origin, options.decimals),
    )
    readers = [
        EdgeReader(content, table, first, conditions, options)
        for table, first in (table.peeked() for table in tables)
        if first
    ]
    as_read = Returning(
        _counted(twins_last(b for reader in readers for b in reader.batches(total)))
    )
    edges = map(total.fitted, twins_last(map(duplexed, as_read)) if options.duplex else as_read)
    if (first_edges := next(edges, None)) is None:
        raise InputError(f"{origin}: there are no edges. Check that it is the right file.")
    strictness = {content.nodes: not content.nodes_aside, user_nodes: True}
    listed = {
        nodes: Returning(node_batches(nodes, strict, readers[0].some_names))
        for nodes, strict in strictness.items()
        if nodes
    }

    def nodes() -> Iterator[NodeBatch]:
        rows = chain(*listed.values())
        yield from merged([*rows]) if len(listed) > 1 else rows

    def learned() -> Learned:
        _, meaning, objects, _, conventions = content.edges.learned()
        for reader in readers:
            conventions = conventions.joined(reader.conventions())
        if len(readers) > 1:
            conventions = replace(conventions, table={})
        counts = as_read.result()
        notes = [note for reader in readers for note in reader.notes(*counts)]
        notes += [*conditions.notes(), *(note for reader in readers for note in reader.cautions())]
        marks: dict[str, str] = {}
        for node_table, rows in listed.items():
            more, (terminal_marks, decimal_marks) = node_table.learned(), rows.result()
            marks = terminal_marks or marks
            conventions = Conventions(node_marks=decimal_marks).joined(conventions)
            notes += [*more.notes, *node_notes(node_table.header)]
            objects = None if objects is None else {**(more.objects or {}), **objects}
        notes += marks_notes(marks)
        if terminals := marked_terminals(origin, marks):
            meaning = replace(meaning, terminals=terminals, one_way=False)
        kind = _kind(counts, any(reader.columns.sides for reader in readers), options)
        notes += [*_direction_notes(kind, counts, options), *total.notes(), *content.remarks]
        meaning = replace(meaning, kind=kind)
        return Learned([*dict.fromkeys(notes)], meaning, objects, total.places, conventions)

    stream = NetworkStream(origin, chain([first_edges], edges), nodes(), learned)
    return stream if options.names is None else renamed(stream, options.names)


def _counted(batches: Iterable[EdgeBatch]) -> Generator[EdgeBatch, None, Counts]:
    edges = one_way = 0
    for batch in batches:
        edges += len(batch.capacity)
        one_way += int(np.count_nonzero(batch.source_side))
        yield batch
    return Counts(one_way, edges - one_way)


def _kind(counts: Counts, has_sides: bool, options: ReadOptions) -> Kind:
    if options.duplex and counts.two_way:
        return "directed"
    if options.kind or has_sides:
        return cast(Kind, options.kind or "bidirected")
    return "mixed" if all(counts) else "directed" if counts.one_way else "undirected"


def _direction_notes(kind: Kind, counts: Counts, options: ReadOptions) -> Iterator[str]:
    duplex = flag("duplex", True)
    if kind == "mixed":
        yield (
            f"Edges: {counts.one_way:,} one-way, {counts.two_way:,} two-way. "
            f"Both directions of a two-way edge share its capacity, unless you pass {duplex}."
        )
    if options.duplex and counts.two_way:
        yield f"Two-way edges that {duplex} made two opposite arcs: {counts.two_way:,}."
    elif options.duplex:
        yield f"No edge is two-way, so {duplex} changes nothing."


def _with_node_rows(content: Content) -> Content:
    """`content` with a table of both nodes and edges, as APOC exports a graph, split in two."""
    table = content.edges
    producer = producer_of(table.header)
    if content.kind or producer.nodes_before is None:
        return content
    split = table.header.index(producer.nodes_before)

    def edge_rows() -> Generator[Rows, None, list[Rows]]:
        nodes = []
        for rows in table.filled():
            is_edge = np.any([sizes_of(text_of(cells)) for cells in rows.columns[split:]], axis=0)
            nodes.append(Rows(rows.columns[:split], rows.place).taken(np.flatnonzero(~is_edge)))
            yield Rows(rows.columns[split:], rows.place).taken(np.flatnonzero(is_edge))
        return nodes

    def node_rows() -> Iterator[Rows]:
        yield from edges.result()

    edges = Returning(edge_rows())
    return content._replace(
        edges=replace(table, header=table.header[split:], batches=iter(edges)),
        nodes=Table(table.origin, ["node", *table.header[1:split]], node_rows(), mark=table.mark)
        if split
        else None,
        producer=producer,
    )
