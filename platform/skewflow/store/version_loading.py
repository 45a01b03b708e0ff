"""Loading a version into arrays."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.network.directory import Directory
from skewflow.network.network import Network
from skewflow.progress import progress_bar
from skewflow.store.content import meaning_from_json
from skewflow.store.parts import Batch, DamageError, units_read, whole_numbers
from skewflow.store.properties import Property, text_columns
from skewflow.store.reading import Reader, Root
from skewflow.store.schema import EDGES, NODES, SIDE_NAMES, Part
from skewflow_solver import UNLIMITED, Int8Array

_SIDES = {name: side for side, name in SIDE_NAMES.items()}

_Converters = Mapping[str, Callable[[list[Any]], Any]]


def read_version(reader: Reader, root: Root) -> Network:
    """The network under this root."""
    layout = json.loads(root["layout"])
    node_plan, edge_plan = (
        [Property(*entry) for entry in layout[name]] for name in ("node_columns", "edge_columns")
    )
    [names], node_columns = _arrays(reader, root, NODES, {"name": _names}, node_plan)
    of_edges: _Converters = {
        "source": whole_numbers,
        "target": whole_numbers,
        "capacity_units": units_read,
        "source_side": _sides,
        "target_side": _sides,
    }
    arrays, edge_columns = _arrays(reader, root, EDGES, of_edges, edge_plan)
    source, target, capacity, source_side, target_side = arrays
    if target.min() < 0 or target.max() >= len(names) or capacity.min() < UNLIMITED:
        raise DamageError("an edge has a negative capacity, or leads out of the network")
    return Network(
        origin=layout["origin"],
        meaning=meaning_from_json(layout["meaning"]),
        names=names,
        source=source.astype(np.int32),
        target=target.astype(np.int32),
        source_side=source_side,
        target_side=target_side,
        capacity=capacity,
        decimals=root["decimals"],
        edge_columns=edge_columns,
        node_columns=node_columns,
        notes=tuple(layout["notes"]),
    )


def read_directory(reader: Reader, root: Root, title: str) -> Directory:
    """The names and labels of a version's nodes, without its edges."""
    names, labels = reader.columns(root, NODES, "name", "label")
    labels = [label or "" for label in labels]
    has_none = pa.array([not label for label in labels])
    return Directory(_names(names), pc.if_else(has_none, None, _names(labels)), title)


def has_labels(root: Root) -> bool:
    return any(column == "label" for column, *_ in json.loads(root["layout"])["node_columns"])


def _arrays(
    reader: Reader, root: Root, part: Part, converters: _Converters, plan: Sequence[Property]
) -> tuple[list[Any], dict[str, pa.Array]]:
    """The columns that `converters` name, and the source's other columns, in order of number."""
    converters, chunks = {"number": whole_numbers, **converters}, []
    count = root["node_count" if part is NODES else "edge_count"]

    def take(batch: Batch) -> None:
        own = [convert(batch.columns[name]) for name, convert in converters.items()]
        chunks.append([*own, *text_columns(plan, batch.columns.get("others", ())).values()])
        advance(batch.size)

    with progress_bar("Loading", count, part.name) as advance:
        reader.read(root, part, take, [*converters, *(["others"] if plan else [])])
    numbers, *columns = (
        pa.concat_arrays(some) if isinstance(some[0], pa.Array) else np.concatenate(some)
        for some in zip(*chunks, strict=True)
    )
    order = np.argsort(numbers)
    if (numbers[order] != np.arange(len(numbers))).any():
        raise DamageError(f"some of its {part.name} have lost their number")
    columns, own = [column.take(order) for column in columns], len(converters) - 1
    return columns[:own], {p.column: cells for p, cells in zip(plan, columns[own:], strict=True)}


def _names(names: list[Any]) -> pa.Array:
    if set(map(type, names)) - {str}:
        raise DamageError("a node's name is not text")
    return pa.array(names, pa.string())


def _sides(sides: list[Any]) -> Int8Array:
    try:
        return np.fromiter(map(_SIDES.__getitem__, sides), np.int8, len(sides))
    except (KeyError, TypeError):
        raise DamageError("an edge has a side that is neither in nor out") from None
