"""A table that holds both nodes and edges, as APOC exports a graph."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from skewflow.formats.edges.producers import producer_of
from skewflow.formats.tables.cells import sizes_of, text_of
from skewflow.formats.tables.table import Content, Returning, Rows, Table


def with_node_rows(content: Content) -> Content:
    """`content` with such a table split in two. Any other comes back as it is."""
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
