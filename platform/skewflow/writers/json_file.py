"""Tables as one JSON document, written as they go, with amounts in full."""

import json
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.results.columns import Lists, as_arrow
from skewflow.solving.solution import Solution
from skewflow.writers.columns import Batch, Table, joined, json_text, write_cells


def write_json(file: BinaryIO, summary: Mapping[str, object], tables: Mapping[str, Table]) -> None:
    file.write(f"{{{json_members(summary)}".encode())
    for name, table in tables.items():
        file.write(f',\n"{name}": '.encode())
        write_list(file, map(json_objects, table))
    file.write(b"}\n")


def json_members(fields: Mapping[str, object]) -> str:
    return ", ".join(f'"{name}": {_json_value(value)}' for name, value in fields.items())


def _json_value(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}" if value.is_finite() else '"Infinity"'
    return json.dumps(value)


def json_objects(batch: Batch) -> pa.Array:
    """Each row as the text of a JSON object."""
    parts: list[pa.Array | str] = []
    for name, column in batch.items():
        parts += [f"{', ' if parts else '{'}{json.dumps(name)}: ", json_text(column)]
    return joined(*parts, "}")


def write_list(file: BinaryIO, batches: Iterable[pa.Array]) -> None:
    """One list of all the items in `batches`, which are JSON already."""
    file.write(b"[")
    for place, items in enumerate(filter(len, batches)):
        file.write(b",\n" if place else b"\n")
        write_cells(file, items, ",\n")
    file.write(b"]")


def path_objects(solution: Solution) -> Iterator[str]:
    """The paths as a command prints them: JSON objects in ASCII, many to a piece."""
    names = pa.array([json.dumps(name) for name in solution.network.names.to_pylist()])
    for batch in solution.path_batches():
        amount = json_text(solution.amounts(batch.amount))
        nodes = pc.binary_join(as_arrow(Lists(names.take(batch.nodes), batch.first_node)), ", ")
        edges = json_text(as_arrow(Lists(batch.edges, batch.first_edge)))
        objects = joined('\n{"amount": ', amount, ', "nodes": [', nodes, '], "edges": ', edges, "}")
        yield ", ".join(objects.to_pylist())
