"""A network as GraphML. It is written here because NetworkX would round amounts to floats."""

from collections.abc import Iterator
from decimal import Decimal
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.network.amounts import Amounts
from skewflow.writers.attributes import Subject, attributes, network_of
from skewflow.writers.columns import (
    PLAIN_NUMBER,
    Batch,
    Column,
    in_batches,
    is_text,
    joined,
    plain_text,
    write_cells,
)
from skewflow_solver import UNLIMITED

_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
)
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"


def write_graphml(file: BinaryIO, subject: Subject) -> list[str]:
    kind, (about, nodes, edges) = network_of(subject).kind, attributes(subject)
    graph = {k: pa.array([f"{v:f}" if isinstance(v, Decimal) else v]) for k, v in about.items()}
    file.write(_START.encode())
    for domain, columns in (("graph", graph), ("node", nodes), ("edge", edges)):
        for key, name in _keys(domain, columns):
            [title] = _escaped(pa.array([name])).to_pylist()
            described = f'attr.name="{title}" attr.type="{_type(name, columns[name])}"'
            file.write(f'<key id="{key}" for="{domain}" {described}/>\n'.encode())
    default = "undirected" if kind == "undirected" else "directed"
    write_cells(file, joined(f'<graph edgedefault="{default}">', *_data("graph", graph), "\n"))
    for batch in in_batches(nodes):
        start = ['<node id="', _escaped(batch["name"]), '">']
        write_cells(file, joined(*start, *_data("node", batch), "</node>\n"))
    for batch in in_batches(edges):
        start = ['<edge id="', _escaped(batch["edge"])]
        for name in ("source", "target", *(["directed"] if kind == "mixed" else [])):
            start += [f'" {name}="', _escaped(batch[name])]
        write_cells(file, joined(*start, '">', *_data("edge", batch), "</edge>\n"))
    file.write(b"</graph>\n</graphml>\n")
    return []


def _keys(domain: str, columns: Batch) -> list[tuple[str, str]]:
    """The key and the name of each column that is not an attribute of the element itself."""
    own = {"graph": (), "node": ("name",), "edge": ("edge", "source", "target")}[domain]
    return [(f"{domain[0]}{k}", name) for k, name in enumerate(columns) if name not in own]


def _data(domain: str, batch: Batch) -> Iterator[pa.Array]:
    for key, name in _keys(domain, batch):
        yield joined(f'<data key="{key}">', _escaped(batch[name]), "</data>").fill_null("")


def _type(name: str, column: Column) -> str:
    if isinstance(column, Amounts):
        return "long" if column.scale == 1 and UNLIMITED not in column.units else "double"
    if not is_text(column):
        return "boolean"
    numeric = name in ("x", "y") and not pc.match_substring_regex(column, PLAIN_NUMBER).false_count
    return "double" if numeric else "string"


def _escaped(column: Column) -> pa.Array:
    if not is_text(column):
        return column.text("Infinity") if isinstance(column, Amounts) else plain_text(column)
    text = plain_text(column)
    if unfit := text.filter(pc.match_substring_regex(text, _NOT_IN_XML))[:1].to_pylist():
        raise InputError(
            f"{unfit[0][:60]!r} has a control character, which GraphML cannot hold. "
            "Export the network as .csv or .geojson."
        )
    for character in '&<>"\t\r\n':
        text = pc.replace_substring(text, character, f"&#{ord(character)};")
    return text
