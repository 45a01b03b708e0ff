"""A folder that is one network, as PyPSA and GMNS write it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.edges.producers import PRODUCERS, Producer, producer_of
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.text.files import file_in


def folder_tables(
    folder: Path, open_table: Callable[[Path], Table]
) -> tuple[Producer, dict[Path, Table]]:
    """The producer of a folder, and its tables of edges by their files."""
    for names in dict.fromkeys(producer.edge_files for producer in PRODUCERS):
        tables = {path: open_table(path) for name in names if (path := file_in(folder, name))}
        producers = [producer_of(table.header) for table in tables.values()]
        if tables and all(producer.edge_files == names for producer in producers):
            if len(names) > 1:
                tables = {path: _as_part(table, path) for path, table in tables.items()}
            return producers[0], tables
    raise InputError(
        f"{folder} is a folder, and not one of PyPSA or GMNS. Name the file in it to read."
    )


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
