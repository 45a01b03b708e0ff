"""Storing a graph that already lives in the user's Neo4j as a version. It is only read."""

from contextlib import ExitStack

import neo4j

from skewflow.catalogue.versions import Version, check_name
from skewflow.errors import InputError
from skewflow.formats.loading import stream_tables
from skewflow.formats.options import ReadOptions
from skewflow.runs.ingest import source_record, store_version
from skewflow.runs.stores import Stores
from skewflow.store.querying import read_only
from skewflow.store.selection import Selection, result_tables, select_relationships
from skewflow.store.spool import Spool, spooled


def snapshot(
    stores: Stores,
    name: str | None,
    relationship: str | None,
    node_key: str | None,
    query: str | None,
    read_options: ReadOptions,
) -> Version:
    """Read the edges in one transaction, as a table with a column for each property."""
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
        return store_version(stores, name, spool, record).version
