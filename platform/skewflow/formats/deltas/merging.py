"""A stored network with a delta's changes, as the whole changed file would read."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.deltas.matching import NEW, Cells, matched_rows
from skewflow.formats.deltas.reading import NAMING_COLUMNS, Delta, matched_columns
from skewflow.formats.deltas.recovering import EdgeRows, recovered_rows
from skewflow.formats.edges.directions import BOTH, ways_by_word
from skewflow.formats.edges.roles import meaning_options, recorded_roles
from skewflow.formats.joining import concatenated
from skewflow.formats.loading import nodes_in_memory
from skewflow.formats.nodes.table import merged
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import flags_of, normalised, sizes_of, text_array
from skewflow.formats.tables.headers import listed, matching
from skewflow.formats.tables.marks import with_points
from skewflow.formats.tables.respelling import spelled_like
from skewflow.formats.tables.table import Rows
from skewflow.formats.tables.values import CarriedColumns
from skewflow.network.batches import Learned, NetworkStream, NodeBatch
from skewflow.network.network import Network, node_numbers
from skewflow_solver import BoolArray, Int64Array


def changed_stream(
    network: Network, source: Mapping[str, Any], delta: Delta, options: ReadOptions
) -> NetworkStream:
    """`network` with the changes. `source` is its record, and `options` came with the delta."""
    base, two_way = recovered_rows(network, source)
    _check_options(base, options)
    base, columns = _widened(base, delta, matched_columns(delta, base, options))
    roles = recorded_roles(source)
    cells, marks = _cells(delta, columns, base, network, roles)
    matches = matched_rows(delta, cells, base, two_way)
    if delta.deletes.sum() == len(two_way) and not (matches == NEW).any():
        raise InputError(f"{delta.table.origin} would delete every edge. Check its rows.")
    rows = _changed_rows(base, delta, _completed(cells, base, matches), matches)
    stream = rows.stream(nodes := nodes_in_memory(options))

    def learned() -> Learned:
        told, old = stream.learned(), network.conventions
        conventions = replace(
            told.conventions,
            unit=old.unit or told.conventions.unit,
            edge_marks={**told.conventions.edge_marks, **marks, **old.edge_marks},
            node_marks=(told.conventions if nodes else old).node_marks,
            inner_ends=old.inner_ends,
            roles={**told.conventions.roles, **roles},
            table={**told.conventions.table, "options": base.layout.options},
        )
        meaning = told.meaning if told.meaning.terminals else network.meaning
        meaning = replace(meaning, kind=told.meaning.kind, closed=network.meaning.closed)
        notes = [*_notes(network, delta, matches, cells, base), *told.notes]
        return told._replace(notes=notes, meaning=meaning, conventions=conventions)

    def node_batches() -> Iterator[NodeBatch]:
        """A new node table replaces the old one. The nodes of a graph file it only adds to."""
        kept = [] if nodes and not base.layout.kind else [_listed_nodes(network)]
        yield from merged([*kept, *stream.nodes]) if nodes else kept

    return NetworkStream(rows.origin, stream.edges, node_batches(), learned)


def _check_options(base: EdgeRows, options: ReadOptions) -> None:
    """The cells mean what they did in the base. An option may be repeated, but not changed."""
    earlier = ReadOptions(**base.layout.options)
    for name, value in meaning_options(vars(options)).items():
        names_a_column = name in NAMING_COLUMNS and base.column_of(name) is not None
        if value != vars(earlier)[name] and not names_a_column:
            raise InputError(
                f"{base.origin} was read without this {flag(name)}, and a delta is read as its "
                "network was. Leave it out, or ingest the whole file."
            )
    if options.nodes is not None and earlier.names:
        raise InputError(f"{base.origin} has renamed nodes, so drop {flag('nodes')}.")


def _widened(
    base: EdgeRows, delta: Delta, columns: Mapping[int, int | None]
) -> tuple[EdgeRows, dict[int, int]]:
    """`base` with a blank column for each new one of the delta, and where each of those is now."""
    new = [place for place, column in columns.items() if column is None]
    layout = base.layout._replace(
        header=[*base.layout.header, *(delta.table.header[place] for place in new)],
        kept_as=[*base.layout.kept_as, *[None] * len(new)],
    )
    blanks = [pa.repeat("", len(base.columns[0]))] * len(new)
    places = {place: column for place, column in columns.items() if column is not None}
    places |= {place: column for column, place in enumerate(new, len(base.columns))}
    return replace(base, layout=layout, columns=[*base.columns, *blanks]), places


def _cells(
    delta: Delta,
    columns: Mapping[int, int],
    base: EdgeRows,
    network: Network,
    roles: Mapping[str, str],
) -> tuple[Cells, dict[str, str]]:
    """The delta's cells as the base spells names and numbers, and the marks of their columns."""
    layout, rows, mark = base.layout, delta.rows, delta.table.mark
    naming = {*base.ends, base.column_of("id")}
    formulas = roles.get("capacity", "'capacity'") + roles.get("capacity back", "")
    cells, carried = {}, {}
    for place, column in columns.items():
        own = rows.columns[place]
        if column in naming:
            cells[column] = spelled_like(normalised(own), base.columns[column])
        elif repr(layout.header[column]) in formulas or layout.kept_as[column] == "capacity":
            # This learns the decimal mark from the numbers, or refuses one that is in doubt.
            mark.plain(pc.replace_substring_regex(own, r"\s*[\pL/]+$", ""), rows.error)
            cells[column] = with_points(own) if mark.mark == "," else own
        else:
            carried[layout.kept_as[column] or layout.header[column]] = place
    reader = CarriedColumns(carried, mark)
    for place, read in zip(carried.values(), reader.read(rows).values(), strict=True):
        cells[columns[place]] = read.fill_null("")
    if layout.options.get("names") and (ids := network.node_columns.get("id")) is not None:
        for end in cells.keys() & base.ends:
            cells[end] = pc.coalesce(network.names.take(pc.index_in(cells[end], ids)), cells[end])
    return cells, reader.marks()


def _completed(cells: Cells, base: EdgeRows, matches: Int64Array) -> Cells:
    """The delta's rows in full. A row that matches takes from the base what it does not give."""
    matched = pa.array(matches, mask=matches == NEW)
    old = [column.take(matched) for column in base.columns]
    whole = {place: cells.get(place, column.fill_null("")) for place, column in enumerate(old)}
    source, target = base.ends
    is_turned = pc.and_(pc.equal(whole[source], old[target]), pc.equal(whole[target], old[source]))
    is_turned = flags_of(is_turned.fill_null(False)) & _either_way(cells, base, len(matches))
    for name in ("source", "target", "source_side", "target_side", "id"):
        if (place := base.column_of(name)) is not None:
            stays = (sizes_of(whole[place]) == 0) | (is_turned & (name != "id"))
            whole[place] = pc.if_else(stays, old[place].fill_null(""), whole[place])
    place = base.column_of("directed")
    if place is not None and place not in cells and len(ways := base.columns[place].unique()) == 1:
        whole[place] = pa.repeat(ways[0], len(matches))
    return whole


def _either_way(cells: Cells, base: EdgeRows, count: int) -> BoolArray:
    """The rows whose ends only find their edge, in either order: they give no id and no one way."""
    either_way = np.ones(count, np.bool_)
    if (ids := cells.get(base.column_of("id"))) is not None:
        either_way &= sizes_of(ids) == 0
    header, named = base.layout.header, base.layout.options.get("direction")
    for place in cells.keys() & {base.column_of("directed"), *matching(header, named or "")}:
        ways = ways_by_word(header[place])
        either_way &= [ways.get(word.lower(), BOTH) == BOTH for word in cells[place].to_pylist()]
    return either_way


def _changed_rows(base: EdgeRows, delta: Delta, cells: Cells, matches: Int64Array) -> EdgeRows:
    count, own = len(base.columns[0]), np.arange(len(matches))
    order = np.arange(count)
    order[matches[matches != NEW]] = count + own[matches != NEW]
    order = np.append(np.delete(order, matches[delta.deletes]), count + own[matches == NEW])
    changes = Rows([cells[place] for place in range(len(base.columns))], delta.rows.place)
    rows = concatenated([Rows(base.columns, base.place), changes]).taken(order)
    origin = f"{delta.table.origin} onto {base.origin}"
    return EdgeRows(origin, base.layout, rows.columns, rows.place)


def _listed_nodes(network: Network) -> NodeBatch:
    """The nodes that a node table must have listed. They stay even if they lose all their edges."""
    meaning = network.meaning
    is_listed = np.ones(network.node_count, np.bool_)
    is_listed[network.source] = is_listed[network.target] = False
    is_listed[node_numbers(network, [*chain(meaning.closed, *meaning.terminals.values())])] = True
    for cells in network.node_columns.values():
        is_listed |= flags_of(cells.is_valid())
    columns = {name: cells.filter(is_listed) for name, cells in network.node_columns.items()}
    return NodeBatch(network.names.filter(is_listed), columns)


def _notes(
    network: Network, delta: Delta, matches: Int64Array, cells: Cells, base: EdgeRows
) -> Iterator[str]:
    added, deleted = int((matches == NEW).sum()), int(delta.deletes.sum())
    yield (
        f"Rows of {network.origin}: {len(matches) - added - deleted:,} changed, {added:,} added, "
        f"{deleted:,} deleted."
    )
    yield from delta.table.learned().notes
    known = pa.concat_arrays(
        [network.names, *(base.columns[end] for end in base.ends), text_array([""])]
    )
    named = pa.concat_arrays([text_array([]), *(cells[end] for end in base.ends if end in cells)])
    if new := named.filter(pc.invert(pc.is_in(named, known))).unique().to_pylist():
        yield f"New nodes: {listed(new)}."
