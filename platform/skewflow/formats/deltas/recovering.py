"""Writing a network's edges back as the rows that they were read from.

A delta changes those rows, and the usual reader then reads them again. So every rule of reading
holds for a delta too: products, units, switches, directions and twins.
"""

import ast
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.edges.assembly import assemble
from skewflow.formats.edges.producers import PRODUCERS
from skewflow.formats.edges.roles import QUOTED, TableLayout, meaning_options, recorded_roles
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.table import Content, Rows, Table
from skewflow.network.batches import NetworkStream
from skewflow.network.collect import collect
from skewflow.network.network import Network, have_same_edges
from skewflow_solver import IN, NO_SIDE, UNLIMITED, BoolArray


@dataclass(frozen=True, eq=False)
class EdgeRows:
    """A table of edges in memory, with text in each of its `columns`.

    `place` says where a row came from, for a message.
    """

    origin: str
    layout: TableLayout
    columns: Sequence[pa.Array]
    place: Callable[[int], str]

    def column_of(self, name: str) -> int | None:
        """The column that is kept under this name, such as `source` or `id`."""
        kept = self.layout.kept_as
        return kept.index(name) if name in kept else None

    @property
    def ends(self) -> list[int]:
        return [self.layout.kept_as.index(end) for end in ("source", "target")]

    def stream(self, nodes: Table | None = None) -> NetworkStream:
        """What the usual reader makes of these rows, and of any table of `nodes`."""
        layout, batches = self.layout, iter([Rows(self.columns, self.place)])
        table = Table(self.origin, layout.header, batches, layout.named, preamble=layout.comments)
        producer = next((each for each in PRODUCERS if each.name == layout.producer), None)
        content = Content(layout.title, table, layout.kind, producer=producer)
        return assemble(content, nodes, ReadOptions(**{**layout.options, "names": None}))


def recovered_rows(network: Network, source: Mapping[str, Any]) -> tuple[EdgeRows, BoolArray]:
    """The rows of a stored network, and which of them are two-way. `source` is its record.

    Raises `InputError` unless reading those rows gives just this network's edges.
    """
    if not network.conventions.roles:
        layout = _guessed_layout(network, source)
    elif network.conventions.table:
        layout = TableLayout(**network.conventions.table)
    else:
        raise _refusal(network)
    two_way = _two_way_rows(network, layout)
    columns = [_cells(network, layout, two_way, name) for name in layout.kept_as]
    rows = EdgeRows(network.origin, layout, columns, lambda row: f"{network.origin}, edge {row}")
    try:
        read = collect(rows.stream())
        if not _same_edges(read, network):
            rows = _left_blank(_turned_back(rows, read, network), read, network)
            read = collect(rows.stream())
    except InputError:
        raise _refusal(network) from None
    if not _same_edges(read, network):
        raise _refusal(network)
    return rows, two_way


def _refusal(network: Network) -> InputError:
    return InputError(
        f"{network.origin} takes no delta, since its edges do not show the rows of one table that "
        "they were read from. Ingest the whole changed network."
    )


def _two_way_rows(network: Network, layout: TableLayout) -> BoolArray:
    """Whether each row is two-way. A twin that the reader added has no row."""
    two_way = np.asarray(network.source_side == NO_SIDE)
    if "twin_of" in layout.kept_as or "twin_of" not in network.edge_columns:
        return two_way
    twinned = network.edge_columns["twin_of"].drop_null().cast(pa.int64()).to_numpy()
    two_way[twinned] |= bool(layout.options.get("duplex"))
    return two_way[: network.edge_count - len(twinned)]


def _cells(network: Network, layout: TableLayout, two_way: BoolArray, name: str | None) -> pa.Array:
    """The column of the rows that the edges keep under `name`."""
    count = len(two_way)
    if name in ("source", "target"):
        prefix = layout.prefixes[name == "target"] if layout.prefixes else ""
        cells = pc.utf8_slice_codeunits(network.names, len(prefix)).take(getattr(network, name))
    elif name in ("source_side", "target_side"):
        cells = pc.if_else(getattr(network, name) == IN, "in", "out")
    elif name == "directed":
        cells = pc.if_else(two_way, "undirected", "directed")
    elif name == "capacity":
        cells = _capacities(network, layout)
    else:
        cells = network.edge_columns.get(name or "", pa.nulls(count, pa.string()))
    return cells[:count].fill_null("")


def _capacities(network: Network, layout: TableLayout) -> pa.Array:
    """Each edge's capacity, or its cell where the edge kept that because the two differ."""
    cells = network.capacities.text("inf")
    if (unit := layout.unit_of_cells) is not None:
        # Cells such as 622M have a prefix and no unit, and 1e-3k is 1 in those terms.
        with_unit = pc.binary_join_element_wise(cells, f" {unit}" if unit else "e-3k", "")
        cells = pc.if_else(network.capacity == UNLIMITED, cells, with_unit)
    return pc.coalesce(_kept_cells(network, layout), cells)


def _kept_cells(network: Network, layout: TableLayout) -> pa.Array:
    """The cells of the capacity's own column that the edges kept. The others are null."""
    others = sorted(network.edge_columns.keys() - {*layout.kept_as, "twin_of"})
    return network.edge_columns[others[0]] if others else pa.nulls(network.edge_count, pa.string())


def _left_blank(rows: EdgeRows, read: Network, network: Network) -> EdgeRows:
    """The rows with no capacity where an edge would have kept that cell, but has none."""
    if (place := rows.column_of("capacity")) is None:
        return rows
    columns, own = list(rows.columns), slice(len(rows.columns[0]))
    would_keep, kept = (_kept_cells(each, rows.layout)[own].is_valid() for each in (read, network))
    columns[place] = pc.if_else(pc.and_not(would_keep, kept), "", columns[place])
    return replace(rows, columns=columns)


def _turned_back(rows: EdgeRows, read: Network, network: Network) -> EdgeRows:
    """The rows with their ends exchanged where the reader turns an edge round."""
    columns, (source, target) = list(rows.columns), rows.ends
    own = slice(len(columns[0]))
    turned = pc.not_equal(*(each.names.take(each.source[own]) for each in (read, network)))
    columns[source] = pc.if_else(turned, rows.columns[target], rows.columns[source])
    columns[target] = pc.if_else(turned, rows.columns[source], rows.columns[target])
    return replace(rows, columns=columns)


def _same_edges(one: Network, other: Network) -> bool:
    same_names = one.names.equals(other.names[: one.node_count])
    return bool(same_names) and one.kind == other.kind and have_same_edges(one, other)


def _guessed_layout(network: Network, source: Mapping[str, Any]) -> TableLayout:
    """The layout for a version of format 1 or 2, which recorded none."""
    roles, options = recorded_roles(source), meaning_options(source["reading"])
    titles = {}
    for role in ("source", "target", "capacity"):
        if found := re.match(QUOTED, roles.get(role, repr(role))):
            titles[role] = ast.literal_eval(found[0])
    if network.kind == "bidirected":
        titles |= {side: side for side in ("source_side", "target_side")}
    elif network.kind != "undirected" and not {"kind", "direction"} & options.keys():
        is_gated = " and " in roles.get("direction", "")
        titles |= {} if is_gated else {"directed": "directed"}
    capacity = titles.get("capacity")
    own = {capacity, f"original_{capacity}", "twin_of"}
    titles |= {name: name for name in network.edge_columns if name not in own}
    return TableLayout([*titles.values()], [*titles], options)
