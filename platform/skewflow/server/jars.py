"""Neo4j's jars, fetched once into the user's cache and checked against the sums in their list."""

import hashlib
import logging
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

import platformdirs
from filelock import FileLock

from skewflow.errors import SkewflowError
from skewflow.progress import note, progress_bar
from skewflow.settings import setting
from skewflow_solver import can_write

_THREADS = 4


def fetch_jars(spare_folder: Path, browser: bool = False) -> Path:
    """The folder that holds the server's jars, or the `browser`'s.

    A jar that is missing or damaged is downloaded. The folder is under `spare_folder` if the user's
    cache lacks a jar and cannot be written.
    """
    listed = (files("skewflow.server") / ("browser.txt" if browser else "jars.txt")).read_text()
    sums = dict(line.split() for line in listed.splitlines())
    release = hashlib.sha256(" ".join(listed.split()).encode()).hexdigest()[:12]
    folder = platformdirs.user_cache_path("skewflow") / "neo4j" / release
    if not _lacking(sums, folder):
        return folder
    if not can_write(folder):
        folder = spare_folder / release
        folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if wanted := _lacking(sums, folder):
            what = "Browser" if browser else f"Community ({len(wanted)} files)"
            note(f"Downloading Neo4j {what} into {folder}, once.")
            _download(wanted, folder)
    return folder


def _lacking(sums: dict[str, str], folder: Path) -> dict[str, str]:
    return {jar: sha for jar, sha in sums.items() if _sum(folder / _file_name(jar)) != sha}


def _file_name(jar: str) -> str:
    *group, _artifact, _version, name = jar.split("/")
    return ".".join([*group, name])


def _sum(file: Path) -> str | None:
    try:
        return hashlib.sha256(file.read_bytes()).hexdigest()
    except OSError:
        return None


def _download(sums: dict[str, str], folder: Path) -> None:
    import pooch
    from packageurl.contrib.purl2url import DEFAULT_MAVEN_REPOSITORY

    mirror = (setting("MAVEN_URL") or DEFAULT_MAVEN_REPOSITORY).rstrip("/")
    pooch.get_logger().setLevel(logging.WARNING)
    cache = pooch.Pooch(
        folder,
        mirror,
        registry={_file_name(jar): sha for jar, sha in sums.items()},
        urls={_file_name(jar): f"{mirror}/{jar}" for jar in sums},
        retry_if_failed=2,
    )
    with (
        ThreadPoolExecutor(_THREADS) as pool,
        progress_bar("Downloading", len(sums), "files") as advance,
    ):
        try:
            for _ in pool.map(cache.fetch, cache.registry):
                advance(1)
        except (OSError, ValueError) as error:
            # The error's own text may quote the mirror's address, with its password.
            cause = getattr(error, "strerror", None) or type(error).__name__
            if type(error) is ValueError:
                cause = "a file does not have the expected checksum"
            raise SkewflowError(
                f"Could not download Neo4j from {mirror.rpartition('@')[2]} ({cause}). Check the "
                "connection, or set SKEWFLOW_MAVEN_URL to a Maven mirror, or SKEWFLOW_NEO4J_URI "
                "to a running server."
            ) from None
