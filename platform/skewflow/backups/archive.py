"""The backup file, which is a ZIP archive.

`catalogue.sqlite` is a catalogue, so an old one is migrated like any other. Each member of `graph/`
is one part of a root, with a batch of columns on each line as JSON. `skewflow-backup.json` gives
the format's number, and for each root's key its properties and the members that hold its parts.
"""

import json
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

from skewflow.catalogue.database import revisions
from skewflow.catalogue.provenance import software
from skewflow.errors import InputError
from skewflow.store.migrate import newest_schema
from skewflow.store.parts import Batch, row_spans
from skewflow.store.reading import Take
from skewflow.store.schema import LATER_COLUMNS, LATER_PARTS, Part

FORMAT = 1
MANIFEST, CATALOGUE = "skewflow-backup.json", "catalogue.sqlite"


_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError)
_DAMAGE_IN_HEADERS = (RuntimeError, OSError)  # A wrong offset, method or flag.
# Format 1 counted a root's `batches` on it.
_OF_THIS_COPY = {"key", "id", "version_id", "labels", "batches", "bytes", "created"}
_OF_THIS_COPY |= {"solves", "current", "latest"}


@dataclass(frozen=True)
class Backup:
    """A backup file, and how many network versions and runs it holds.

    After a restore, `new_run_ids` maps each id that was taken in the graph to the run's new one.
    """

    file: Path
    created: datetime
    versions: int
    runs: int
    new_run_ids: Mapping[int, int] = field(default_factory=dict, hash=False)


class ArchiveWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._zip = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3)
        self.created = datetime.now(UTC)
        self._roots: dict[str, Any] = {}

    def close(self) -> None:
        self._zip.close()

    def add_part(self, read: Callable[[Take], object]) -> str:
        """Write what `read` hands over as a member, and return its name.

        A member that no root lists is never read.
        """
        name = f"graph/{len(self._zip.filelist)}.jsonl"
        with self._zip.open(name, "w", force_zip64=True) as member:
            read(lambda batch: member.write(f"{_json(batch.columns)}\n".encode()))
        return name

    def add_root(self, key: str, root: Mapping[str, Any], parts: Mapping[str, str]) -> None:
        """List a root with its properties, less those that writing and revealing it give."""
        properties = {name: value for name, value in root.items() if name not in _OF_THIS_COPY}
        self._roots[key] = {"properties": properties, "parts": parts}

    def finish(self, catalogue_file: Path) -> None:
        self._zip.write(catalogue_file, CATALOGUE)
        manifest = {
            "format": FORMAT,
            "catalogue_revision": revisions()[-1],
            "graph_schema": newest_schema(),
            "skewflow": software()["skewflow"],
            "created": self.created.isoformat(),
            "roots": self._roots,
        }
        self._zip.writestr(MANIFEST, _json(manifest))


class ArchiveReader:
    def __init__(self, content: BinaryIO, file: Path) -> None:
        self._file = file
        with _intact(file):
            self._zip = zipfile.ZipFile(content)
            manifest = json.loads(self._zip.read(MANIFEST))
            is_newer = (
                manifest["format"] > FORMAT
                or manifest["graph_schema"] > newest_schema()
                or manifest["catalogue_revision"] not in revisions()
            )
        if is_newer:
            raise InputError(
                f"{file} is from a newer skewflow, so nothing was restored. Upgrade skewflow."
            )
        with _intact(file):
            self.created = datetime.fromisoformat(manifest["created"])
            self._roots = manifest["roots"]

    def extract_catalogue(self, folder: Path) -> None:
        with _intact(self._file), self._zip.open(CATALOGUE) as member:
            while member.read(1 << 20):
                pass  # Its checksum is tested apart, so that a full disk is not taken for damage.
        with self._zip.open(CATALOGUE) as member, (folder / CATALOGUE).open("wb") as copy:
            shutil.copyfileobj(member, copy)

    def properties(self, key: str) -> dict[str, Any]:
        with _intact(self._file):
            return dict(self._roots[key]["properties"])

    def batches(self, key: str, parts: Sequence[Part]) -> Iterator[Batch]:
        with _intact(self._file):
            members = self._roots[key]["parts"]
            for part in parts:
                if part in LATER_PARTS and part.name not in members:
                    continue  # The run, or the release that made the backup, had no such rows.
                with self._zip.open(members[part.name]) as member:
                    for line in member:
                        yield from _batches_of(part, json.loads(line))


@contextmanager
def reading_archive(file: Path) -> Iterator[ArchiveReader]:
    """Open a backup. It and its reader raise `InputError` for one that is newer or damaged."""
    if not file.is_file():
        raise InputError(f"{file}: there is no such file. Give one that `skewflow backup` wrote.")
    with file.open("rb") as content:
        yield ArchiveReader(content, file)


def is_backup(file: Path) -> bool:
    try:
        with _intact(file), zipfile.ZipFile(file) as archive:
            return MANIFEST in archive.namelist()
    except InputError:
        return False


def _batches_of(part: Part, columns: Mapping[str, list[Any]]) -> Iterator[Batch]:
    """Batches from columns that were kept. Raises `ValueError` if they are not this part's."""
    blank = [None] * len(next(iter(columns.values()), ()))
    columns = {**columns, **{n: blank for n in LATER_COLUMNS.get(part, ()) if n not in columns}}
    if list(columns) != part.columns or len(set(map(len, columns.values()))) != 1:
        raise ValueError(f"these are not the columns of {part.name}")
    whole = Batch(part, dict(columns))
    for span in row_spans(whole.size):
        yield whole.rows(span.start, span.stop)


@contextmanager
def _intact(file: Path) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, *_DAMAGE_IN_HEADERS) as error:
        raise InputError(
            f"{file} is damaged, or is not a skewflow backup, so nothing was restored. Use another "
            "copy."
        ) from error


def _json(document: object) -> str:
    return json.dumps(document, separators=(",", ":"), default=str)
