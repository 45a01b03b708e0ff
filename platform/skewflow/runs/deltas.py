"""Storing a network's next version from a table of its changes."""

from functools import partial
from pathlib import Path
from typing import Any

from skewflow.catalogue.attempts import Guard, unguarded
from skewflow.catalogue.provenance import fingerprints
from skewflow.catalogue.versions import Version, check_name, require_current
from skewflow.errors import SkewflowError
from skewflow.formats.deltas.merging import changed_stream
from skewflow.formats.deltas.reading import Delta, delta_parts, read_delta
from skewflow.formats.loading import Source
from skewflow.formats.options import ReadOptions
from skewflow.progress import note
from skewflow.runs.housekeeping import clean
from skewflow.runs.ingest import load_version, named_version, source_record, store_source
from skewflow.runs.stores import Stores
from skewflow.store.spool import spooled


def ingest_onto(
    stores: Stores, changes: Source, onto: Version | str, name: str | None, options: ReadOptions
) -> Version:
    """Store the version `onto` with these changes, under `name` or else as its network's next.

    A network's bare name means its current version at the moment of publishing. If another takes
    that place meanwhile, the changes are made to that one, so of two deltas neither is lost.
    """
    parts = delta_parts(changes, options)
    nodes = [Path(options.nodes).expanduser()] if isinstance(options.nodes, str) else []
    with fingerprints([*(parts.files if parts else ()), *nodes]) as files:
        delta = read_delta(changes, options)
    base = named_version(stores, onto)
    name = base.network if name is None else check_name(name)
    if not onto == name == base.network:
        return _store_changed(stores, base, name, delta, options, files, unguarded)
    while True:
        try:
            guard = partial(require_current, base)
            return _store_changed(stores, base, name, delta, options, files, guard)
        except SkewflowError:
            if (current := named_version(stores, onto)).key == base.key:
                raise
        note(f"{current} was stored meanwhile, so the changes are made to that.")
        clean(stores)
        base = current


def _store_changed(
    stores: Stores,
    base: Version,
    name: str,
    delta: Delta,
    options: ReadOptions,
    files: list[dict[str, Any]],
    guard: Guard,
) -> Version:
    stores.reconcile()
    stream = changed_stream(load_version(stores, base), base.source, delta, options)
    with spooled(stream) as spool:
        record = source_record(spool, options, files)
        record["base"] = {"version": str(base), "content_hash": base.content_hash}
        return store_source(stores, name, spool, record, guard)
