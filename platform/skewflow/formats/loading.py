"""Opening any source as a stream of batches."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa

from skewflow.errors import InputError, flag
from skewflow.formats.edges.assembly import assemble
from skewflow.formats.edges.folders import folder_tables, unread_files, unread_notes
from skewflow.formats.edges.matrix import MATRIX, as_matrix_if_one
from skewflow.formats.edges.producers import Producer, producer_of
from skewflow.formats.edges.total import rounding_note
from skewflow.formats.joining import open_parts
from skewflow.formats.nodes.table import node_batches
from skewflow.formats.options import ReadOptions
from skewflow.formats.recognising import format_of
from skewflow.formats.registry import FORMATS, Format
from skewflow.formats.tables.arrow import arrow_table
from skewflow.formats.tables.frames import node_frame, read_frame
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.shapes import NODES, edge_shape
from skewflow.formats.tables.table import Content, Table
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.files import STANDARD_INPUT, InputFile, file_in, open_file
from skewflow.formats.text.parts import Parts, find_parts, folder_of, is_list_of_paths, is_pattern
from skewflow.network.batches import NetworkStream
from skewflow.network.collect import collect, stream_of
from skewflow.network.exact import Numbers
from skewflow.network.network import Network
from skewflow.options.keywords import File, Frame
from skewflow.options.values import as_pandas


class NetworkXGraph(Protocol):
    """Any of NetworkX's four classes, which a solve from a file need not import."""

    def is_multigraph(self) -> bool: ...


Source = File | Sequence[File] | Frame | NetworkXGraph | Network


@contextmanager
def open_stream(source: Source, options: ReadOptions) -> Iterator[NetworkStream]:
    """One pass over `source`. Opening it, or taking any batch, may raise `InputError`."""
    if isinstance(source, Network):
        yield stream_of(load_network(source, options))
        return
    with ExitStack() as files:
        content = _with_nodes_aside(_read(source, options, files), options, files)
        yield assemble(content, _user_nodes(options, files), options)


def load_network(source: Source, options: ReadOptions) -> Network:
    """All of `source` in memory. A `Network` has been read already, and can only be rounded."""
    if not isinstance(source, Network):
        with open_stream(source, options) as stream:
            return collect(stream)
    allowed = ["decimals", "kind"] if options.kind == source.kind else ["decimals"]
    allowed += ["decimal_mark"] * source.conventions.lacks_a_mark
    options.refuse_all_but(allowed, f"{source.origin}, which has been read already")
    # The network of an earlier release's run is read by today's rules for a new question.
    conventions = replace(source.conventions.with_mark(options.decimal_mark), as_written=False)
    if conventions != source.conventions:
        source = replace(source, conventions=conventions)
    if options.decimals is None or options.decimals >= source.decimals:
        return source
    capacity, decimals = Numbers(source.capacity, source.decimals).rounded(options.decimals)
    capacity = capacity.astype(source.capacity.dtype)
    notes = (*source.notes, rounding_note(options.decimals))
    return replace(source, capacity=capacity, decimals=decimals, notes=notes)


def stream_tables(
    origin: str, tables: Iterable[pa.Table | pa.RecordBatch], options: ReadOptions
) -> NetworkStream:
    """The stream of Arrow tables of edges, which all have the columns of the first."""
    content = Content("a table", arrow_table(origin, tables, options))
    return assemble(content, nodes_in_memory(options), options)


def nodes_in_memory(options: ReadOptions) -> Table | None:
    """The caller's table of nodes, if there is one, with its file closed again."""
    with ExitStack() as files:
        nodes = _user_nodes(options, files)
        return nodes and replace(nodes, batches=iter(list(nodes.batches)))


def source_files(source: Source, options: ReadOptions) -> list[Path]:
    """The files that reading would open: the source's own first, then its node tables."""
    paths: list[Path | None] = []
    with ExitStack() as files:
        own = _producer_folder(source, options, files)
    if own:
        folder, producer, tables = own
        paths += [*tables, file_in(folder, producer.node_file)]
    elif parts := find_parts(source, options.nodes):
        paths += parts.files if parts.files[1:] else source_files(parts.files[0], options)
    elif isinstance(source, str | PathLike) and source != STANDARD_INPUT:
        paths.append(path := Path(source).expanduser())
        if not path.is_fifo():  # which a look inside would use up
            with open_file(source) as file:
                if (found := format_of(file, options)).has_neighbours:
                    paths.append(_opened(file, found, options).node_file)
    if isinstance(options.nodes, str) and options.nodes != STANDARD_INPUT:
        paths.append(Path(options.nodes).expanduser())
    return [*dict.fromkeys(filter(None, paths))]


@contextmanager
def unchanged_parts(source: Source, options: ReadOptions) -> Iterator[None]:
    """Raise `InputError` after the block if a part of `source` has come or gone meanwhile."""
    may_change = folder_of(source) or is_pattern(source) or is_list_of_paths(source)
    before = may_change and source_files(source, options)
    yield
    if before and source_files(source, options) != before:
        raise InputError(f"{source}: a part came or went meanwhile. Try again.")


def open_table(file: InputFile, shape: Shape, options: ReadOptions) -> Table:
    """A table that goes with a network. It shares the network's encoding and decimal mark."""
    shared = ReadOptions(encoding=options.encoding, decimal_mark=options.decimal_mark)
    found = format_of(file, shared)
    reader = (found if found.has_tables else FORMATS["csv"]).reader
    table: Table = reader.read_table(file, shared, shape)
    return table


def _read(source: Any, options: ReadOptions, files: ExitStack) -> Content:
    if own := _producer_folder(source, options, files):
        return _read_folder(*own, options)
    if parts := find_parts(source, options.nodes):
        return _read_parts(parts, options, files)
    if isinstance(source, str | PathLike):
        return _read_file(files.enter_context(open_file(source)), options)
    if isinstance(source := as_pandas(source), pd.DataFrame):
        options.refuse_unsuited(
            ["columns", "numbers", *["file"] * (options.format == "matrix")], "a frame"
        )
        return read_frame(source, options)
    if "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph):
        from skewflow.formats.field.graphs import read_graph

        options.refuse_unsuited([], "a NetworkX graph")
        return read_graph(source, options)
    raise InputError(
        f"The network is a {type(source).__name__}. Give a file's path or a list of them, "
        "a pandas, Polars or Arrow frame, or a NetworkX graph."
    )


def _producer_folder(
    source: object, options: ReadOptions, files: ExitStack
) -> tuple[Path, Producer, dict[Path, Table]] | None:
    """If `source` is a folder of PyPSA's or of GMNS: that, its producer and its tables."""
    folder = folder_of(source)
    found = folder and folder_tables(folder, partial(_edge_table, options, files))
    return (folder, *found) if folder and found else None


def _read_folder(
    folder: Path, producer: Producer, tables: dict[Path, Table], options: ReadOptions
) -> Content:
    options.refuse_unsuited(FORMATS["csv"].traits, f"{folder}, a folder")
    first, *more = tables.values()
    node_file = file_in(folder, producer.node_file)
    remarks = list(unread_files(folder, [*tables, node_file], producer, options, whole=True))
    return Content(
        "CSV", first, node_file=node_file, more_edges=more, folder=str(folder), remarks=remarks
    )


def _edge_table(options: ReadOptions, files: ExitStack, path: Path) -> Table:
    file = files.enter_context(open_file(path))
    table: Table = FORMATS["csv"].reader.read_table(file, options, edge_shape(options))
    return table


def _read_parts(parts: Parts, options: ReadOptions, files: ExitStack) -> Content:
    if len(parts.files) == 1:
        content = _read_file(files.enter_context(open_file(parts.files[0])), options)
    else:
        content = Content(*open_parts(parts, edge_shape(options), options, files))
    return content._replace(remarks=[*content.remarks, *unread_notes(parts.unread)])


def _read_file(file: InputFile, options: ReadOptions) -> Content:
    found = format_of(file, options)
    content = _opened(file, found, options)
    if not hasattr(found.reader, "read_network"):
        content = as_matrix_if_one(content, options)
    if file.path is None or not found.has_neighbours:
        return content
    read = [file.path, content.node_file]
    remarks = unread_files(file.path.parent, read, _producer(content), options)
    return content._replace(remarks=list(remarks))


def _opened(file: InputFile, found: Format, options: ReadOptions) -> Content:
    """What the format's reader finds in a file, and the node file that goes with that."""
    what = f"{file.origin}, a {found.title} file"
    options.refuse_unsuited(["file", *found.traits], what)
    is_matrix = options.format == "matrix"
    if not hasattr(found.reader, "read_network"):
        shape = MATRIX if is_matrix else edge_shape(options)
        content = Content(found.title, found.reader.read_table(file, options, shape))
    elif is_matrix:
        raise InputError(f"{flag('format', 'matrix')} does not apply to {what}. Leave it out.")
    else:
        text = Text(file, options.encoding, options.skip_lines)
        content = found.reader.read_network(text, options)
        content = content._replace(edges=content.edges.noting(text.notes))
    if file.path is None or not found.has_neighbours or content.node_file or is_matrix:
        return content
    return content._replace(node_file=file_in(file.path.parent, _producer(content).node_file))


def _producer(content: Content) -> Producer:
    return content.producer or producer_of(content.edges.header)


def _with_nodes_aside(content: Content, options: ReadOptions, files: ExitStack) -> Content:
    """Take in the nodes that nobody asked for, such as those of a file beside the source.

    A fault in them is a note, and does not stop the reading.
    """
    table, path = content.nodes if content.nodes_aside else None, content.node_file
    try:
        if path:
            table = open_table(files.enter_context(open_file(path)), NODES, options)
            table = table.noting(lambda: [f"Nodes are described by {path.name}."])
        if table is None:
            return content
        batches = list(table.batches)
        list(node_batches(replace(table, batches=iter(batches)), strict=False))
    except InputError as error:
        return content._replace(nodes=None, remarks=[f"Left out: {error}", *content.remarks])
    return content._replace(nodes=replace(table, batches=iter(batches)), nodes_aside=True)


def _user_nodes(options: ReadOptions, files: ExitStack) -> Table | None:
    if options.nodes is None:
        return None
    if isinstance(options.nodes, str):
        return open_table(files.enter_context(open_file(options.nodes)), NODES, options)
    return node_frame(options.nodes, options)
