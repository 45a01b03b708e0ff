"""Making a backup while the stores are in use.

The catalogue is copied as of one moment. What it then calls succeeded never changes in the graph,
and can only be deleted, in which case it is left out of the copy too.
"""

import tempfile
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path

from skewflow.backups.archive import (
    CATALOGUE,
    ArchiveWriter,
    Backup,
    is_backup,
)
from skewflow.backups.catalogue_copy import (
    Record,
    copy_catalogue,
    leave_out,
    records,
    settle_copy,
    title_of,
)
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.deleting import is_published
from skewflow.catalogue.tables import SUCCEEDED, TABLES, Sort
from skewflow.errors import InputError, SkewflowError
from skewflow.progress import progress_bar
from skewflow.runs.stores import Stores
from skewflow.store.parts import DamageError
from skewflow.store.reading import Reader
from skewflow.store.roots import read_root
from skewflow.store.schema import parts_under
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
        closing(ArchiveWriter(content)) as archive,
    ):
        copy_catalogue(stores.catalogue, copy)
        for sort in TABLES:
            _save_all(stores, copy, sort, archive)
        settle_copy(copy)
        archive.finish(Path(folder, CATALOGUE))
        return Backup(
            path, archive.created, len(records(copy, "version")), len(records(copy, "run"))
        )


def _save_all(stores: Stores, copy: Catalogue, sort: Sort, archive: ArchiveWriter) -> None:
    published = [record for record in records(copy, sort) if record.state == SUCCEEDED]
    with progress_bar("Backing up", len(published), f"{sort}s") as advance:
        for record in published:
            fault = None
            try:
                _save(stores, record, archive)
            except SkewflowError as error:
                fault = error
            if not is_published(stores.catalogue, sort, record.key):
                leave_out(copy, record)
            elif isinstance(fault, DamageError):
                what = title_of(copy, record)
                raise SkewflowError(
                    f"No backup was made, because {what} cannot be read: {fault}. Check "
                    f"SKEWFLOW_NEO4J_URI, or give it up with `skewflow delete {what}`."
                )
            elif fault:
                raise fault
            advance(1)


def _save(stores: Stores, record: Record, archive: ArchiveWriter) -> None:
    root = read_root(stores.graph, record.key)
    if root is None:
        raise DamageError(f"it is not in the graph at {stores.graph.address.uri}")
    read, parts = Reader(stores.graph).read, parts_under(root)
    members = {part.name: archive.add_part(partial(read, root, part)) for part in parts}
    archive.add_root(record.key, root, members)
