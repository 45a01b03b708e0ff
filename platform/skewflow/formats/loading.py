"""Opening any source as a stream of batches."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.assembly import assemble, rounding_note
from skewflow.formats.dialects import dialect_of
from skewflow.formats.files import InputFile, open_file
from skewflow.formats.nodes import node_batches
from skewflow.formats.numbers import fewest_decimals
from skewflow.formats.options import ReadOptions
from skewflow.formats.recognising import format_of
from skewflow.formats.registry import FORMATS
from skewflow.formats.table import Content, Table
from skewflow.formats.tables.arrow import arrow_table
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.shapes import NODES, edge_shape
from skewflow.formats.text import Text
from skewflow.network.batches import NetworkStream
from skewflow.network.collect import collect, rescaled, stream_of
from skewflow.network.network import Network

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Source: TypeAlias = "str | PathLike[str] | pd.DataFrame | nx.Graph[Any] | Network"


@contextmanager
def open_stream(source: Source, options: ReadOptions) -> Iterator[NetworkStream]:
    """One pass over `source`. Opening it, or taking any batch, may raise `InputError`."""
    if isinstance(source, Network):
        yield stream_of(load_network(source, options))
        return
    with ExitStack() as files:
        content = _with_nodes_beside(_read(source, options, files), options, files)
        yield assemble(content, _user_nodes(options, files), options)


def load_network(source: Source, options: ReadOptions) -> Network:
    """All of `source` in memory. A `Network` has been read already, and can only be rounded."""
    if not isinstance(source, Network):
        with open_stream(source, options) as stream:
            return collect(stream)
    allowed = ["decimals", "kind"] if options.kind == source.kind else ["decimals"]
    options.refuse_all_but(allowed, f"{source.origin}, which has been read already")
    if options.decimals is None or options.decimals >= source.decimals:
        return source
    rounded = rescaled(source.capacity, options.decimals - source.decimals)
    capacity, decimals = fewest_decimals(rounded, options.decimals)
    notes = (*source.notes, rounding_note(options.decimals))
    return replace(source, capacity=capacity, decimals=decimals, notes=notes)


def stream_tables(
    origin: str, tables: Iterable[pa.Table | pa.RecordBatch], options: ReadOptions
) -> NetworkStream:
    """The stream of Arrow tables of edges, which all have the columns of the first."""
    content = Content("a table", arrow_table(origin, tables, options))
    with ExitStack() as files:
        if nodes := _user_nodes(options, files):
            nodes = replace(nodes, batches=iter(list(nodes.batches)))
    return assemble(content, nodes, options)


def source_files(source: Source, options: ReadOptions) -> list[Path]:
    """The files that reading would open: the source's own first, then its node tables."""
    paths = []
    if isinstance(source, str | PathLike):
        paths.append(Path(source).expanduser())
        if not paths[0].is_fifo():  # which a look inside would use up
            with open_file(source) as file:
                paths += filter(None, [_node_file(file, options)])
    if isinstance(options.nodes, str):
        paths.append(Path(options.nodes).expanduser())
    return paths


def open_table(file: InputFile, shape: Shape, options: ReadOptions) -> Table:
    """A table that goes with a network. It shares the network's encoding and decimal mark."""
    shared = ReadOptions(encoding=options.encoding, decimal_mark=options.decimal_mark)
    found = format_of(file, shared)
    reader = (found if found.has_tables else FORMATS["csv"]).reader
    table: Table = reader.read_table(file, shared, shape)
    return table


def _read(source: Any, options: ReadOptions, files: ExitStack) -> Content:
    if isinstance(source, str | PathLike):
        return _read_file(files.enter_context(open_file(source)), options)
    if _is(source, "pandas", "DataFrame"):
        from skewflow.formats.frames import read_frame

        options.refuse_unsuited(["columns"], "a frame")
        return read_frame(source, options)
    if _is(source, "networkx", "Graph"):
        from skewflow.formats.graphs import read_graph

        options.refuse_unsuited([], "a NetworkX graph")
        return read_graph(source, options)
    raise InputError(
        f"The network is a {type(source).__name__}. "
        "Give a file's path, a pandas frame or a NetworkX graph."
    )


def _read_file(file: InputFile, options: ReadOptions) -> Content:
    found = format_of(file, options)
    options.refuse_unsuited(["file", *found.traits], f"{file.origin}, a {found.title} file")
    if hasattr(found.reader, "read_network"):
        text = Text(file, options.encoding)
        content: Content = found.reader.read_network(text, options)
        return content._replace(edges=content.edges.noting(text.notes))
    table = found.reader.read_table(file, options, edge_shape(options))
    dialect = dialect_of(table)
    others = (file.beside(name) for name in dialect.unread if name != file.name)
    notes = [f"The edges in {other.name} are not included." for other in others if other]
    node_file = file.beside(dialect.node_file) if dialect.node_file else None
    return Content(found.title, table.noting(lambda: notes), node_file=node_file)


def _node_file(file: InputFile, options: ReadOptions) -> Path | None:
    return _read_file(file, options).node_file if format_of(file, options).has_tables else None


def _with_nodes_beside(content: Content, options: ReadOptions, files: ExitStack) -> Content:
    """Add the node table that lies beside the source, if there is one.

    Nobody asked for this file, so a fault in it is a note, and does not stop the reading.
    """
    if not (path := content.node_file):
        return content
    try:
        table = open_table(files.enter_context(open_file(path)), NODES, options)
        batches = list(table.batches)
        list(node_batches(replace(table, batches=iter(batches)), strict=False))
    except InputError as error:
        note = f"Left out: {error}"
        return content._replace(edges=content.edges.noting(lambda: [note]))
    table = table.noting(lambda: [f"Nodes are described by {path.name}."])
    return content._replace(nodes=replace(table, batches=iter(batches)))


def _user_nodes(options: ReadOptions, files: ExitStack) -> Table | None:
    if options.nodes is None:
        return None
    if isinstance(options.nodes, str):
        return open_table(files.enter_context(open_file(options.nodes)), NODES, options)
    from skewflow.formats.frames import node_frame

    return node_frame(options.nodes, options)


def _is(source: object, module: str, name: str) -> bool:
    """`isinstance`, without importing a library that the caller has not."""
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], name))
