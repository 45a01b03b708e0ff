"""Restoring a backup. All of it is read before a store is touched, and one commit publishes it."""

import tempfile
import uuid
from collections.abc import Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from skewflow.backups.archive import ArchiveReader, Backup, reading_archive
from skewflow.backups.catalogue_copy import Identities, records, require_empty, restoring
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import withdraw_everything
from skewflow.catalogue.tables import SUCCEEDED, runs, versions
from skewflow.progress import progress_bar
from skewflow.runs.housekeeping import finish_deletions
from skewflow.runs.stores import Stores
from skewflow.schedules.leases import revoke_lapsed
from skewflow.store.graph import Graph
from skewflow.store.roots import Sort, claim_id, next_id, reserve_ids, write_root
from skewflow.store.run_schema import RUN_PARTS
from skewflow.store.version_writing import VERSION_PARTS

_PARTS = {versions: VERSION_PARTS, runs: RUN_PARTS}

Records = dict[sa.Table, list[sa.Row[Any]]]


def restore(stores: Stores, file: str | PathLike[str], *, replace: bool = False) -> Backup:
    """Fill an empty catalogue, and its graph, from a backup.

    With `replace`, all that the catalogue holds is deleted first.
    """
    path = Path(file).expanduser()
    with (
        reading_archive(path) as archive,
        tempfile.TemporaryDirectory(prefix="skewflow-restore-") as folder,
    ):
        archive.extract_catalogue(Path(folder))
        with closing(Catalogue(None, Path(folder))) as saved:
            listed = {table: records(saved, table) for table in _PARTS}
            size = _read_through(archive, listed)
            _make_room(stores, replace)
            identities = {
                versions: _identities(stores.graph, "version", listed[versions]),
                runs: _identities(stores.graph, "run", listed[runs]),
            }
            with restoring(saved, stores.catalogue, identities):
                _write_graph(stores.graph, archive, listed, identities, size)
    stores.reconcile()
    moved = {old: new for old, (new, _) in identities[runs].items() if new != old}
    return Backup(path, archive.created, len(listed[versions]), len(listed[runs]), moved)


def _published(listed: Records) -> list[tuple[sa.Table, sa.Row[Any]]]:
    return [(table, row) for table in _PARTS for row in listed[table] if row.state == SUCCEEDED]


def _read_through(archive: ArchiveReader, listed: Records) -> int:
    """Check every member that will be needed, and count the graph's rows."""
    size = 0
    for table, row in _published(listed):
        archive.properties(row.key)
        size += sum(batch.size for batch in archive.batches(row.key, _PARTS[table]))
    return size


def _make_room(stores: Stores, replace: bool) -> None:
    stores.reconcile()
    if replace:
        revoke_lapsed(stores.catalogue)
    with stores.catalogue.writing() as connection:
        if not replace:
            require_empty(connection, stores.catalogue.where)
        withdraw_everything(connection)
    finish_deletions(stores)


def _identities(
    graph: Graph, sort: Sort, rows: Sequence[sa.Row[Any]]
) -> dict[int, tuple[int, str]]:
    """Ids are kept up to the first that is taken. The rest are new, so that their order holds."""
    taken = reserve_ids(graph, sort, [row.id for row in rows])
    return {
        row.id: (
            next_id(graph, sort, 0) if taken is not None and row.id >= taken else row.id,
            uuid.uuid4().hex,
        )
        for row in rows
    }


def _write_graph(
    graph: Graph, archive: ArchiveReader, listed: Records, identities: Identities, size: int
) -> None:
    with progress_bar("Restoring", size, "rows") as advance:
        for table, row in _published(listed):
            id, key = identities[table][row.id]
            version_id = identities[versions][row.version_id][0] if table is runs else None
            claim_id(graph, key, id, version_id)
            batches = archive.batches(row.key, _PARTS[table])
            write_root(graph, key, id, archive.properties(row.key), batches, advance)
