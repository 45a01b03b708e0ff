"""Restoring a backup. All of it is read before a store is touched, and one commit publishes it."""

import tempfile
import uuid
from collections.abc import Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path

from skewflow.backups.archive import ArchiveReader, Backup, reading_archive
from skewflow.backups.catalogue_copy import Identities, Record, records, require_empty, restoring
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import withdraw_everything
from skewflow.catalogue.tables import SUCCEEDED, TABLES, Sort
from skewflow.progress import progress_bar
from skewflow.runs.housekeeping import finish_deletions
from skewflow.runs.stores import Stores
from skewflow.schedules.leases import revoke_lapsed
from skewflow.store.graph import Graph
from skewflow.store.roots import claim_id, next_id, reserve_ids
from skewflow.store.schema import PARTS
from skewflow.store.writing import write_root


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
            listed = {sort: records(saved, sort) for sort in TABLES}
            published = [r for rows in listed.values() for r in rows if r.state == SUCCEEDED]
            size = _read_through(archive, published)
            _make_room(stores, replace)
            identities = {sort: _identities(stores.graph, sort, listed[sort]) for sort in listed}
            with restoring(saved, stores.catalogue, identities):
                _write_graph(stores.graph, archive, published, identities, size)
    stores.reconcile()
    moved = {old: new for old, (new, _) in identities["run"].items() if new != old}
    return Backup(path, archive.created, len(listed["version"]), len(listed["run"]), moved)


def _read_through(archive: ArchiveReader, published: Sequence[Record]) -> int:
    """Check every member that will be needed, and count the graph's rows."""
    size = 0
    for row in published:
        archive.properties(row.key)
        size += sum(batch.size for batch in archive.batches(row.key, PARTS[row.sort]))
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


def _identities(graph: Graph, sort: Sort, rows: Sequence[Record]) -> dict[int, tuple[int, str]]:
    """The id and the key that each version or run of a backup is to have.

    Ids are kept up to the first that is taken. The rest are new, so that their order holds.
    """
    taken = reserve_ids(graph, sort, [row.id for row in rows])
    return {
        row.id: (
            next_id(graph, sort, 0) if taken is not None and row.id >= taken else row.id,
            uuid.uuid4().hex,
        )
        for row in rows
    }


def _write_graph(
    graph: Graph, archive: ArchiveReader, published: list[Record], identities: Identities, size: int
) -> None:
    with progress_bar("Restoring", size, "rows") as advance:
        for row in published:
            id, key = identities[row.sort][row.id]
            version_id = row.version_id and identities["version"][row.version_id][0]
            claim_id(graph, key, id, version_id)
            batches = archive.batches(row.key, PARTS[row.sort])
            write_root(graph, key, archive.properties(row.key), batches, advance)
