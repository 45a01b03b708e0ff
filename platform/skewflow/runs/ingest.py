"""Storing a source as a version of a named network, and reading a version back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

import neo4j

from skewflow.catalogue.attempts import Guard, unguarded
from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.versions import (
    Version,
    check_name,
    find_version,
    make_current,
    publish_version,
    versions_with,
)
from skewflow.display import cell_text
from skewflow.errors import InputError
from skewflow.formats.edges.roles import changed_roles, recorded_roles, roles_of
from skewflow.formats.loading import (
    Source,
    open_stream,
    source_files,
    stream_tables,
    unchanged_parts,
)
from skewflow.formats.options import ReadOptions
from skewflow.formats.text.parts import default_name
from skewflow.network.conventions import Conventions
from skewflow.network.network import Network
from skewflow.progress import note
from skewflow.runs.stores import Stores
from skewflow.store.content import content_hash
from skewflow.store.erasing import erase
from skewflow.store.querying import read_only
from skewflow.store.reading import Reader
from skewflow.store.roots import read_root
from skewflow.store.selection import Selection, result_tables, select_relationships
from skewflow.store.spool import Spool, spooled
from skewflow.store.version_loading import read_version
from skewflow.store.version_writing import write_version

NOTABLE_LOSS = Fraction(1, 10)


def ingest(stores: Stores, source: Source, name: str | None, read_options: ReadOptions) -> Version:
    """Store `source`, in bounded memory. Neither store is opened until all of it has been read."""
    name = network_name(source, name)
    with read_through(source, read_options) as (spool, record):
        return store_source(stores, name, spool, record)


def snapshot(
    stores: Stores,
    name: str | None,
    relationship: str | None,
    node_key: str | None,
    query: str | None,
    read_options: ReadOptions,
) -> Version:
    """Store a graph that already lives in the user's Neo4j. It is only read.

    The edges come in one transaction, as a table with a column for each property.
    """
    if (relationship is None) == (query is None):
        raise InputError("Give either a relationship type or a query, to say which graph to take.")
    name = check_name(name if name is not None else relationship or "network")
    if relationship is None:
        selection = Selection("The query", str(query), {})
    else:
        selection = select_relationships(stores.graph, relationship, node_key or "name")
    with ExitStack() as stack:

        def take(result: neo4j.Result) -> Spool:
            tables = result_tables(selection, result)
            return stack.enter_context(
                spooled(stream_tables(selection.origin, tables, read_options))
            )

        spool = read_only(stores.graph, selection.cypher, selection.parameters, take)
        chosen = {"relationship": relationship, "node_key": node_key, "query": query}
        record = source_record(spool, read_options)
        record["reading"] |= chosen
        return store_source(stores, name, spool, record)


@contextmanager
def read_through(source: Source, options: ReadOptions) -> Iterator[tuple[Spool, dict[str, Any]]]:
    """Read all of `source` onto disk. Yields it, and its `source_record`."""
    with ExitStack() as stack:
        with (
            unchanged_parts(source, options),
            fingerprints(source_files(source, options)) as files,
            open_stream(source, options) as stream,
        ):
            spool = stack.enter_context(spooled(stream))
        yield spool, source_record(spool, options, files)


def network_name(source: object, name: str | None) -> str:
    """The name that was given, else what the files are called, else `network`."""
    return check_name(default_name(source) if name is None else name)


def source_record(
    read: Spool, read_options: ReadOptions, files: Sequence[Mapping[str, Any]] = ()
) -> dict[str, Any]:
    """What the catalogue keeps of where a network came from."""
    return {
        "origin": read.origin,
        "notes": list(read.notes),
        "files": list(files),
        "reading": read_options.to_json(),
        "conventions": read.conventions.to_json(),
    }


def store_source(
    stores: Stores, name: str, spool: Spool, source: Mapping[str, Any], guard: Guard = unguarded
) -> Version:
    """`store_version`, with any `drift_notes`."""
    drift = drift_notes(stores, name, spool)
    noted = {**source, "notes": [*source["notes"], *drift]}
    version, is_new = store_version(stores, name, spool, noted, guard)
    for line in () if is_new else drift:  # The version keeps the notes that it first came with.
        note(cell_text(line))
    return version


def drift_notes(stores: Stores, name: str, read: Spool | Network) -> list[str]:
    """Notes on how what was `read` differs from the current version, as a faulty export would."""
    if (current := find_version(stores.catalogue, name)) is None:
        return []
    notes = []
    if changes := changed_roles(recorded_roles(current.source), roles_of(read.conventions)):
        notes.append(f"This is not read as {current} was: {'; '.join(changes)}.")
    if loss := loss_beyond(NOTABLE_LOSS, current.edge_count, read.edge_count):
        notes.append(f"The edges of {current} fell {loss}. Check that none are missing.")
    return notes


def loss_beyond(share: Fraction, before: int, after: int) -> str | None:
    """In words, how a count has fallen, if it lost more than this share."""
    if before - after <= share * before:
        return None
    return f"from {before:,} to {after:,}, by {1 - after / before:.1%}"


def store_version(
    stores: Stores, name: str, spool: Spool, source: Mapping[str, Any], guard: Guard = unguarded
) -> tuple[Version, bool]:
    """The version with this content, and whether it was written now: the graph may have it."""
    digest = content_hash(spool)
    stores.reconcile()
    graph, catalogue = stores.graph, stores.catalogue
    known = versions_with(catalogue, name, digest)
    for version in known:
        if read_root(graph, version.key):
            note(f"The same content is stored already, as {version}.")
            with catalogue.writing() as connection:
                guard(connection)
                version = make_current(connection, version, source)
            stores.mark_newest()
            return version, False
        note(f"{version} has this content, but is not in this graph. Storing it anew.")
    with stores.publishing(
        "version",
        network=name,
        content_hash=digest,
        kind=spool.meaning.kind,
        node_count=spool.node_count,
        edge_count=spool.edge_count,
        source=source,
    ) as current:
        write_version(graph, current.key, spool)
        version = publish_version(catalogue, current, [version.id for version in known], guard)
    if version.key != current.key:
        stores.mark_newest()
        erase(graph, current.key)
    return version, version.key == current.key


def named_version(stores: Stores, network: Version | str) -> Version:
    """The version that `NAME` or `NAME@NUMBER` means."""
    if version := find_version(stores.catalogue, str(network)):
        return version
    raise InputError(f"There is no stored network {str(network)!r}. See `skewflow networks --all`.")


def version_for_file(stores: Stores, text: str) -> Version:
    """The version that `text` names, where it could have been a file's path but is not."""
    if version := find_version(stores.catalogue, text):
        return version
    raise InputError(
        f"{text}: there is no such file, and no stored network of that name. Check the path, "
        "or see `skewflow networks --all`."
    )


def load_version(stores: Stores, version: Version, reader: Reader | None = None) -> Network:
    """A stored version as arrays, from the graph alone."""
    with stores.loading(version) as root:
        network = read_version(reader or Reader(stores.graph), root)
    return replace(network, origin=str(version), conventions=Conventions.of_version(version.source))
