"""Naming the nodes by one of their attributes, in place of their ids."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.nodes.table import merged
from skewflow.formats.tables.cells import shown, text_array
from skewflow.formats.tables.headers import find_column, listed
from skewflow.formats.tables.values import check_lengths
from skewflow.network.batches import Learned, NetworkStream, NodeBatch
from skewflow.network.spelling import node_name


def renamed(stream: NetworkStream, attribute: str) -> NetworkStream:
    """`stream` with each node called by its `attribute`, if it has one. The id becomes a column.

    All of the stream is held in memory, as the nodes come after the edges.
    """
    edges, nodes, learned = list(stream.edges), list(stream.nodes), stream.learned()
    new_names = _new_names(stream.origin, nodes, attribute)
    old, new = text_array([*new_names]), text_array([*new_names.values()])

    def called(names: pa.Array) -> pa.Array:
        return pc.coalesce(new.take(pc.index_in(names, old)), names)

    ends = pa.chunked_array([end for batch in edges for end in (batch.source, batch.target)])
    owners: dict[str, str] = {}
    for node in dict.fromkeys([*new_names, *ends.unique().to_pylist()]):
        if (other := owners.setdefault(name := new_names.get(node, node), node)) != node:
            raise InputError(
                f"{stream.origin}: by {attribute!r}, the nodes {shown(other)} and {shown(node)} "
                f"would both be {shown(name)}. Drop {flag('names')}, or tell them apart."
            )
    edges = [replace(b, source=called(b.source), target=called(b.target)) for b in edges]
    nodes = [
        NodeBatch(called(b.name), {"id": old.take(pc.index_in(b.name, old)), **b.columns})
        for b in nodes
    ]
    told = _told(learned, new_names, attribute, len(owners) - len(new_names))
    return NetworkStream(stream.origin, iter(edges), merged(nodes), lambda: told)


def _new_names(origin: str, nodes: list[NodeBatch], attribute: str) -> dict[str, str]:
    titles = list(dict.fromkeys(title for batch in nodes for title in batch.columns))
    # An attribute called name is kept as the label, or beside another label as original_name.
    tried = (attribute, f"original_{attribute}", *["label"] * (attribute.casefold() == "name"))
    found = (find_column(origin, titles, title) for title in tried)
    if (column := next((index for index in found if index is not None), None)) is None:
        way_on = (
            f"Give {flag('names')} one of {listed(titles)}" if titles else f"Drop {flag('names')}"
        )
        raise InputError(f"{origin}: the nodes have no attribute {attribute!r}. {way_on}.")
    names = {
        node: node_name(cell)
        for batch in nodes
        if titles[column] in batch.columns
        for node, cell in zip(
            batch.name.to_pylist(), batch.columns[titles[column]].to_pylist(), strict=True
        )
        if cell
    }
    check_lengths(text_array([*names.values()]), lambda row, text: InputError(f"{origin}: {text}"))
    return names


def _told(learned: Learned, new_names: dict[str, str], attribute: str, unnamed: int) -> Learned:
    def called(nodes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(new_names.get(node, node) for node in nodes)

    terminals = {
        called(nodes)[0] if nodes == (name,) else name: called(nodes)
        for name, nodes in learned.meaning.terminals.items()
    }
    meaning = replace(learned.meaning, terminals=terminals, closed=called(learned.meaning.closed))
    rest = f", except {unnamed:,} that have none and keep their ids" if unnamed else ""
    notes = [*learned.notes, f"Nodes are named by {attribute!r}{rest}."]
    if inner_ends := (conventions := learned.conventions).inner_ends:
        conventions = replace(conventions, inner_ends=called(tuple(inner_ends)))
    return learned._replace(notes=notes, meaning=meaning, objects=None, conventions=conventions)
