"""GeoJSON: the lines' properties are a table of edges, and the points' a table of nodes."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from skewflow.errors import InputError
from skewflow.formats.edges.producers import Producer
from skewflow.formats.limits import LONGEST_WHOLE_LINE
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import cell_text
from skewflow.formats.tables.headers import NODE_NAMES, end_pairs, key_of
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.table import Content, Records, Table
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.files import InputFile

_LINES = ("LineString", "MultiLineString")


class _Feature(NamedTuple):
    """`shape` is the type of its geometry. One with none is a line if it names two ends."""

    place: str
    shape: str
    cells: dict[str, str]


def read_network(text: Text, options: ReadOptions) -> Content:
    document = _collection(text)
    features = list(_features(text, document))
    lines = [feature for feature in features if feature.shape in _LINES]
    points = [feature for feature in features if feature.shape == "Point"]
    if not any(line.cells for line in lines):
        raise InputError(
            f"{text.origin}: there are no lines with properties. Give each line the names of its "
            "two nodes, as source and target."
        )
    others = len(features) - len(lines) - len(points)
    note = f"Features that are neither lines nor points, and not read: {others:,}."
    edges = _table(text, lines).noting(lambda: [note] if others else [])
    return Content(
        "GeoJSON",
        edges,
        nodes=_table(text, points) if points else None,
        nodes_aside=True,
        producer=_own_export(document),
    )


def read_table(file: InputFile, options: ReadOptions, shape: Shape) -> Table:
    """The points, or if there are none, whatever features there are."""
    text = Text(file, options.encoding, options.skip_lines)
    features = list(_features(text, _collection(text)))
    if not any(feature.cells for feature in features):
        raise InputError(f"{text.origin}: there are no features. Check that it is the right file.")
    return _table(text, [f for f in features if f.shape == "Point"] or features).noting(text.notes)


def _own_export(document: dict[str, Any]) -> Producer | None:
    """The conventions of a file that skewflow wrote, which states its kind once."""
    if not isinstance(about := document.get("skewflow"), dict):
        return None
    has_arcs = about.get("kind") in ("directed", "skew-symmetric")
    return Producer("skewflow", kind="directed" if has_arcs else "undirected")


def _table(text: Text, features: list[_Feature]) -> Table:
    records = Records(text.origin)
    for place, _, cells in features:
        records.add(place, [], cells or {"id": ""})
    return records.table()


def _features(text: Text, document: dict[str, Any]) -> Iterator[_Feature]:
    for number, feature in enumerate(document["features"], 1):
        place = f"feature {number}"
        properties, geometry = (
            feature.get(key) or {} if isinstance(feature, dict) else None
            for key in ("properties", "geometry")
        )
        if not (isinstance(properties, dict) and isinstance(geometry, dict)):
            raise InputError(f"{text.origin}, {place}: this is not a GeoJSON feature. Correct it.")
        cells = {name: cell_text(value) for name, value in properties.items()}
        shape = str(geometry.get("type") or (_LINES[0] if end_pairs([*cells]) else "Point"))
        # A feature's own id is often only a counter, so a point's properties name it first.
        names = NODE_NAMES if shape == "Point" else ("id",)
        if feature.get("id") is not None and not any(key_of(key) in names for key in cells):
            cells["id"] = cell_text(feature["id"])
        if shape == "Point" and isinstance(position := geometry.get("coordinates"), list):
            cells |= dict(zip("xy", map(cell_text, position), strict=False))
        yield _Feature(place, shape, cells)


def _collection(text: Text) -> dict[str, Any]:
    """The whole document. Numbers stay text, so that they stay exact."""
    content = text.whole(LONGEST_WHOLE_LINE)
    try:
        document = json.loads(content, parse_float=_decimal_text, parse_int=str)
    except json.JSONDecodeError as error:
        raise text.error(
            error.lineno,
            f"the JSON is broken or cut short ({error.msg}). Save it as one FeatureCollection.",
        ) from None
    except RecursionError:
        raise InputError(f"{text.origin}: the JSON is nested too deeply. Flatten it.") from None
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{text.origin}: this is not a FeatureCollection. Save it as one.")
    return dict(document)


def _decimal_text(number: str) -> str:
    return number.removesuffix(".0")
