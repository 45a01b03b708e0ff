"""A file's bytes, decompressed if need be. It is opened once, so a pipe works too."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import IO, Any

from skewflow.errors import InputError
from skewflow.formats.limits import MIB, MOST_EXPANSION, check_expansion

CHUNK_SIZE = MIB
STANDARD_INPUT = "-"

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)


class InputFile:
    """An open file, whose content is read once.

    `origin` is the path for messages, and `head` the start of the content. `name` is in lower case,
    without a suffix such as `.gz`. Standard input has no `path`.
    """

    def __init__(self, path: Path | None, origin: str, raw: io.BufferedReader) -> None:
        self.path, self.origin, self._raw = path, origin, raw
        self.name = uncompressed_name(path.name.lower()) if path else ""
        self._rest: Iterator[bytes] = iter(lambda: raw.read(CHUNK_SIZE), b"")
        self._in_place = raw.seekable()
        for magic, decompress in _COMPRESSIONS.items():
            if re.match(magic, raw.peek(16)):
                self._rest, self._in_place = _unpacked(origin, raw, decompress), False
        self.head = next(self._rest, b"")

    def chunks(self) -> Iterator[bytes]:
        return chain([self.head], self._rest)

    def seekable(self) -> IO[bytes]:
        """The whole content as a file, for a library that needs to seek in it."""
        if self._in_place:
            self._raw.seek(0)
            return self._raw
        return io.BytesIO(b"".join(self.chunks()))


def file_in(folder: Path, *names: str | None) -> Path | None:
    """A file in `folder` with one of these lower-case names, compressed or not."""
    found = files_in(folder, names.__contains__) if any(names) else []
    return found[0][1] if found else None


def files_in(folder: Path, is_wanted: Callable[[str], object]) -> list[tuple[str, Path]]:
    """Some of a folder's files in order, each with its name in lower case and without `.gz`.

    `is_wanted` tests that name before anything else is done, as a folder may be very large.
    """
    try:
        with os.scandir(folder) as entries:
            named = ((uncompressed_name(entry.name.lower()), entry) for entry in entries)
            found = sorted((e.name, name) for name, e in named if is_wanted(name) and e.is_file())
    except OSError:
        return []
    return [(name, folder / written) for written, name in found]


def uncompressed_name(name: str) -> str:
    return _COMPRESSED_SUFFIX.sub("", name)


class _Counted:
    """A file that counts the bytes read from it, which a pipe cannot tell."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw, self.count = raw, 0

    def read(self, size: int = -1) -> bytes:
        data = self._raw.read(size)
        self.count += len(data)
        return data


def _unpacked(origin: str, raw: IO[bytes], decompress: Callable[[Any], Any]) -> Iterator[bytes]:
    """A compressed file's content, in chunks.

    Chunks are held back while there are suspiciously many, so that a bomb is never parsed.
    """
    content, held, size = decompress(packed := _Counted(raw)), [], 0
    try:
        while chunk := content.read(CHUNK_SIZE):
            held.append(chunk)
            check_expansion(origin, packed.count, size := size + len(chunk))
            if size <= MOST_EXPANSION * packed.count:
                yield from held
                held = []
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{origin}: the compressed file is damaged or cut short ({error}). "
            "Fetch or write it again."
        ) from None
    yield from held


@contextmanager
def open_file(name: str | PathLike[str]) -> Iterator[InputFile]:
    if name == STANDARD_INPUT:
        yield InputFile(None, "standard input", _standard_input())
        return
    path = Path(name)
    origin = str(path).encode(errors="replace").decode()
    try:
        raw = path.expanduser().open("rb")
    except FileNotFoundError:
        raise InputError(f"{origin}: there is no such file. Check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{origin} is a folder. Name the file in it to read.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{origin}: it cannot be opened ({cause}). Check the path.") from None
    with raw:
        yield InputFile(path.expanduser(), origin, raw)


def _standard_input() -> io.BufferedReader:
    raw = getattr(sys.stdin, "buffer", None)
    if raw is None or raw.isatty():
        raise InputError("Nothing is piped to standard input. Pipe a file in, or give its path.")
    return raw if isinstance(raw, io.BufferedReader) else io.BufferedReader(io.BytesIO(raw.read()))
