"""Making a backup while the stores are in use.

The catalogue is copied as of one moment. What it then calls succeeded never changes in the graph,
and can only be deleted, in which case it is left out of the copy too.
"""

import tempfile
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from skewflow.backups.archive import (
    CATALOGUE,
    ArchiveWriter,
    Backup,
    is_backup,
    writing_archive,
)
from skewflow.backups.catalogue_copy import copy_catalogue, records, settle_copy
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import is_published, withdraw_runs, withdraw_versions
from skewflow.catalogue.tables import SUCCEEDED, runs, versions
from skewflow.catalogue.versions import list_versions
from skewflow.errors import InputError, SkewflowError
from skewflow.progress import progress_bar
from skewflow.runs.stores import Stores
from skewflow.store.copying import portable, read_part
from skewflow.store.parts import DamageError
from skewflow.store.roots import read_root
from skewflow.store.run_schema import RUN_PARTS
from skewflow.store.version_writing import VERSION_PARTS
from skewflow.writers.files import check_destination, whole_file


def backup(stores: Stores, file: str | PathLike[str]) -> Backup:
    """Write the catalogue and its part of the graph to `file`, which appears whole or not at all.

    An earlier backup of that name is replaced, but no other file is.
    """
    path = Path(file).expanduser()
    check_destination(path)
    if path.exists() and path.stat().st_size and not is_backup(path):
        raise InputError(f"{path} exists, and is not a skewflow backup. Choose another name.")
    stores.reconcile()
    with (
        tempfile.TemporaryDirectory(prefix="skewflow-backup-") as folder,
        closing(Catalogue(None, Path(folder))) as copy,
        whole_file(path) as content,
        writing_archive(content) as archive,
    ):
        copy_catalogue(stores.catalogue, copy)
        for table in (versions, runs):
            _save_all(stores, copy, table, archive)
        settle_copy(copy)
        archive.finish(Path(folder, CATALOGUE))
        return Backup(path, archive.created, len(records(copy, versions)), len(records(copy, runs)))


def _save_all(stores: Stores, copy: Catalogue, table: sa.Table, archive: ArchiveWriter) -> None:
    published = [row for row in records(copy, table) if row.state == SUCCEEDED]
    with progress_bar("Backing up", len(published), "runs" if table is runs else "versions") as on:
        for row in published:
            fault = None
            try:
                _save(stores, table, row.key, archive)
            except SkewflowError as error:
                fault = error
            if not is_published(stores.catalogue, table, row.key):
                _leave_out(copy, table, row.id)
            elif fault:
                raise _explained(fault, copy, table, row)
            on(1)


def _save(stores: Stores, table: sa.Table, key: str, archive: ArchiveWriter) -> None:
    root = read_root(stores.graph, key)
    if root is None:
        raise DamageError(f"it is not in the graph at {stores.graph.address.uri}")
    members = {
        part.name: read_part(stores.graph, root, part, archive.add_part)
        for part in (RUN_PARTS if table is runs else VERSION_PARTS)
    }
    archive.add_root(key, portable(root), members)


def _leave_out(copy: Catalogue, table: sa.Table, id: int) -> None:
    if table is runs:
        withdraw_runs(copy, [id])
    else:
        with copy.writing() as connection:
            withdraw_versions(connection, versions.c.id == id)


def _explained(
    fault: SkewflowError, copy: Catalogue, table: sa.Table, row: sa.Row[Any]
) -> SkewflowError:
    if not isinstance(fault, DamageError):
        return fault
    what = f"run {row.id}"
    if table is versions:
        what = f"network {list_versions(copy, versions.c.id == row.id)[0]}"
    return SkewflowError(
        f"No backup was made, because {what} cannot be read: {fault}. Check SKEWFLOW_NEO4J_URI, "
        f"or give it up with `skewflow delete {what}`."
    )
