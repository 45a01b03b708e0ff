"""A folder that is one network, as PyPSA and GMNS write it, and the files that are not read."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from skewflow.errors import flag
from skewflow.formats.edges.producers import PRODUCERS, Producer, is_like, producer_of
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.headers import listed
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.text.files import file_in, files_in

_TABLE = r"\.(csv|tsv|txt|xlsx|parquet)"
_UNREAD = "Files not read"
_NODES = "nodes?"
_SUSPECTS = {
    r"movements?|turns?|(turn_?)?restrictions?|turn_?penalt\w+": "Every turn is allowed.",
    r"closures?|outages?|failures?|switch(es)?": "No edge is closed by it.",
    r"\w+_tod|\w+-._m.._pu": "Limits that vary over time are left out.",
    r"trafo(3w)?s?|converters|dclines?": "Its edges are not included.",
}


def folder_tables(
    folder: Path, open_table: Callable[[Path], Table]
) -> tuple[Producer, dict[Path, Table]] | None:
    """The producer of a folder, if it has one, and its tables of edges by their files."""
    for names in dict.fromkeys(producer.edge_files for producer in PRODUCERS):
        tables = {path: open_table(path) for name in names if (path := file_in(folder, name))}
        producers = [producer_of(table.header) for table in tables.values()]
        if tables and all(producer.edge_files == names for producer in producers):
            if len(names) > 1:
                tables = {path: _as_part(table, path) for path, table in tables.items()}
            return producers[0], tables
    return None


def _as_part(table: Table, path: Path) -> Table:
    """`table` with a column `component` that names its file, since ids may recur in another."""
    name = path.name.lower().partition(".")[0]
    batches = (
        Rows([*rows.columns, pa.repeat(name, len(rows))], rows.place) for rows in table.filled()
    )
    return replace(
        table,
        header=[*table.header, "component"],
        batches=batches,
        part=f"{name}.csv",
        own_columns=("component",),
    )


def unread_files(
    folder: Path,
    read: Collection[Path | None],
    producer: Producer,
    options: ReadOptions,
    whole: bool = False,
) -> Iterator[str]:
    """Notes on the files of `folder` that were not `read`.

    Unless the `whole` folder was given, only those that seem to belong to the network are named.
    """
    own = [path for path in read if path]
    given = [Path(options.nodes).expanduser()] if isinstance(options.nodes, str) else []
    known, rest = {path.absolute() for path in (*own, *given)}, []
    stems = "|".join([*_SUSPECTS, _NODES])
    patterns = [f"(?:{stems}){_TABLE}", *map(re.escape, producer.edge_files), producer.own_files]
    belongs = re.compile("|".join(filter(None, patterns)))
    for name, path in files_in(folder, bool if whole else belongs.fullmatch):
        if path.absolute() in known or name.startswith("."):
            continue
        effects = [text for stem, text in _SUSPECTS.items() if is_like(name, f"({stem}){_TABLE}")]
        if name in producer.edge_files and len(producer.edge_files) > 1:
            yield f"The edges in {path.name} are not included. Give the folder to read them too."
        elif effects:
            yield f"{path.name} is not read. {effects[0]}"
        elif options.nodes is None and len(own) == 1 and is_like(name, _NODES + _TABLE):
            yield f"{path.name} is not read. To use its nodes, pass {flag('nodes', str(path))}."
        elif whole or is_like(name, producer.own_files):
            rest.append(path.name)
    yield from unread_notes(rest)


def unread_notes(names: Sequence[str]) -> list[str]:
    return [f"{_UNREAD}: {listed(names)}."] if names else []


def but_for_demands(notes: Iterable[str], origin: str) -> Iterator[str]:
    """A network's notes, made true where one of the files beside it is read for its demands."""
    name = listed([Path(origin).name])
    for note in notes:
        if not (note.startswith(_UNREAD) and name in note):
            yield note
        elif note != f"{_UNREAD}: {name}.":
            yield note.replace(f"{name}, ", "").replace(f", {name}", "")
