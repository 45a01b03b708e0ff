"""A network as GeoJSON: a line an edge, then a point a node."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from skewflow.errors import InputError, flag
from skewflow.network.places import coordinates, in_degrees
from skewflow.writers.attributes import Subject, attributes, network_of
from skewflow.writers.columns import Batch, in_batches, joined
from skewflow.writers.json_file import json_members, json_objects, write_list


def write_geojson(file: BinaryIO, subject: Subject) -> list[str]:
    network = network_of(subject)
    places = coordinates(network)
    unplaced = np.isnan(places[:, 0])
    if unplaced.all():
        raise InputError(
            f"{network.origin}: no node has coordinates, which GeoJSON needs. Read the network "
            f"with {flag('nodes')}, a table with the columns x and y, or export it as .graphml."
        )
    x, y = (pa.array(axis, mask=unplaced).cast(pa.string()) for axis in places.T)
    points = joined("[", x, ", ", y, "]")
    lines = joined("[", points.take(network.source), ", ", points.take(network.target), "]")
    graph, nodes, edges = attributes(subject)
    about = json_members(graph)
    file.write(f'{{"type": "FeatureCollection", "skewflow": {{{about}}}, "features": '.encode())
    layers = [("LineString", lines, edges), ("Point", points, nodes)]
    write_list(file, (features for layer in layers for features in _features(*layer)))
    file.write(b"}\n")
    notes = []
    if count := int(unplaced.sum()):
        notes.append(f"Nodes without coordinates ({count:,}), and their edges, have no geometry.")
    if not in_degrees(places):
        notes.append(
            "The coordinates are not longitudes and latitudes. They are written as they stand: "
            "set their reference system in your GIS."
        )
    return notes


def _features(shape: str, positions: pa.Array, columns: Batch) -> Iterator[pa.Array]:
    for places, batch in zip(in_batches({"here": positions}), in_batches(columns), strict=True):
        here = places["here"]
        geometry = joined(f'{{"type": "{shape}", "coordinates": ', here, "}").fill_null("null")
        start = '{"type": "Feature", "geometry": '
        yield joined(start, geometry, ', "properties": ', json_objects(batch), "}")
