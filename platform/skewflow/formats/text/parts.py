"""Finding the files that are the parts of one table: those of a list, a pattern or a folder."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeGuard

from skewflow.errors import InputError
from skewflow.formats.text.files import STANDARD_INPUT, uncompressed_name

_WILDCARD = re.compile(r"[*?[]")
# These match a whole name, in lower case and without an ending such as .gz.
_TABLE = re.compile(r".*\.(csv|tsv|txt|xlsx|parquet)|[^.]*")
_MARKER = re.compile(r"(\.|~\$).*|_[^.]*|success|done|ready|thumbs\.db|desktop\.ini|.*\.(crc|done)")
_NO_PART = re.compile(
    r"_.*|(readme|licen[cs]e|manifest|nodes?|terminals?|demands?)(\..*)?"
    r"|.*(~|\.(tmp|temp|bak|part|partial|filepart|crdownload|_copying_|md5|sha\d+))"
)


class Parts(NamedTuple):
    """The `files` of one table in order of name, and the names of those left `unread`."""

    origin: str
    files: list[Path]
    unread: list[str]


def find_parts(source: object, node_table: object = None) -> Parts | None:
    """The parts that `source` names, or None if it is no list of paths, pattern or folder."""
    if folder := folder_of(source):
        origin, given = str(folder), [folder]
    elif is_pattern(source):
        origin, given = str(source), [Path(str(source))]
    elif is_list_of_paths(source):
        given = sorted(map(Path, source), key=_normal)
        origin = f"{given[0]} and {len(given) - 1:,} more" if given[1:] else str(given[0])
    else:
        return None
    nodes = _normal(Path(node_table)) if isinstance(node_table, str) else None
    files: dict[Path, Path] = {}
    unread = []
    for path, is_table in (found for each in given for found in _candidates(each)):
        plain = uncompressed_name(path.name.lower())
        if _MARKER.fullmatch(plain) or _normal(path) == nodes:
            continue
        if not is_table or _NO_PART.fullmatch(plain):
            unread.append(path.name)
        elif (first := files.setdefault(Path(os.path.realpath(path)), path)) is not path:
            raise InputError(f"{first} and {path} are the same file. Give each part once.")
    if not files:
        what = "is a folder with no table in it" if folder else "names no table"
        raise InputError(f"{origin} {what}. Check the path, or name the file to read.")
    return Parts(origin, sorted(files.values(), key=_normal), sorted(unread))


def default_name(source: object) -> str:
    """What a source's network is called: as its folder, its file without endings, or its parts."""
    if is_list_of_paths(source):
        return _shared_name([*map(Path, source)]) if source[1:] else default_name(source[0])
    if not isinstance(source, str | PathLike) or source == STANDARD_INPUT:
        return "network"
    if is_pattern(source):
        return _shared_name([Path(source)])
    path = _normal(Path(source))
    return path.name if path.is_dir() else _stem(path)


def folder_of(source: object) -> Path | None:
    """The folder that `source` names, if it names one."""
    if isinstance(source, str | PathLike) and source not in ("", STANDARD_INPUT):
        with suppress(OSError, RuntimeError):  # Opening it as a file will say what is wrong.
            return path if (path := Path(source).expanduser()).is_dir() else None
    return None


def is_list_of_paths(source: object) -> TypeGuard[Sequence[str | PathLike[str]]]:
    if not (isinstance(source, list | tuple) and source):
        return False
    return all(isinstance(item, str | PathLike) for item in source)


def is_pattern(source: object) -> bool:
    """Whether `source` has wildcards, and is not the name of a file as it stands."""
    if not isinstance(source, str | PathLike):
        return False
    return bool(_WILDCARD.search(text := os.fsdecode(source))) and not _exists(text)


def is_no_file(source: object) -> bool:
    """Whether `source` is text that names no file, and so must name a stored network."""
    if not isinstance(source, str) or source == STANDARD_INPUT or _exists(source):
        return False
    return not (is_pattern(source) and _matches(source))


def _candidates(given: Path) -> Iterable[tuple[Path, bool]]:
    """What a folder holds or a pattern matches, or else the path. Each says if it may be a part."""
    if folder := folder_of(given):
        return [(path, _is_table(path)) for path in folder.iterdir()]
    if not is_pattern(given):
        return [(given.expanduser(), True)]
    if matches := _matches(str(given)):
        return [(path, not path.is_dir()) for path in matches]
    raise InputError(f"{given}: there is no such file, and none that matches. Check the path.")


def _is_table(path: Path) -> bool:
    return not path.is_dir() and bool(_TABLE.fullmatch(uncompressed_name(path.name.lower())))


def _matches(pattern: str) -> list[Path]:
    found = glob.glob(os.path.expanduser(pattern), recursive=True)  # noqa: PTH111, PTH207
    # Spark and Hadoop keep the parts that they are still writing in such a folder.
    unfinished = {"_temporary"} - {*Path(pattern).parts}
    return [path for path in map(Path, found) if unfinished.isdisjoint(path.parts)]


def _exists(text: str) -> bool:
    return os.path.lexists(os.path.expanduser(text))  # noqa: PTH111


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path.expanduser().absolute()))


def _stem(path: Path) -> str:
    return Path(uncompressed_name(path.name)).stem


def _shared_name(given: list[Path]) -> str:
    """What the names start with, less any number or date, so that it is the same every night.

    >>> _shared_name([Path("links-07.csv"), Path("links-08.csv")]), _shared_name([Path("in/*.csv")])
    ('links', 'in')
    """
    stems = [_stem(path) for path in given if not _MARKER.fullmatch(path.name.lower())]
    words = zip(*(re.findall(r"[^\W\d_]+|.", stem) for stem in stems), strict=False)
    shared = "".join(each[0] for each in takewhile(lambda each: len({*each}) == 1, words))
    start = _WILDCARD.split(shared)[0]
    folders = (folder.name for folder in _normal(given[0]).parents)
    plain = (name for name in folders if name and not _WILDCARD.search(name))
    return re.sub(r"[\W\d_]+$", "", start) or next(plain, "network")
