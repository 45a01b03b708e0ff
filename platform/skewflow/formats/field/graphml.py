"""GraphML. Nested graphs are flattened, and yEd's labels and positions are taken."""

from collections.abc import Mapping

from skewflow.formats.field.elements import Element, check_one_graph, read_xml
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text

_DIRECTED = {"directed": "true", "undirected": "false"}


def read_network(text: Text, options: ReadOptions) -> Content:
    document = read_xml(text, "graphml")
    check_one_graph(text, document)
    for hyperedge in document.within("hyperedge"):
        raise text.error(hyperedge.line, "a hyperedge has no meaning here. Replace it with edges.")
    keys = {key.attributes.get("id", ""): key for key in document.all("key")}
    names = {name: key.attributes.get("attr.name", name) for name, key in keys.items()}
    node_defaults, edge_defaults = (_defaults(keys, names, owner) for owner in ("node", "edge"))
    nodes = Records(text.origin, "node")
    for node in document.within("node"):
        nodes.add(node.line, [node.attributes.get("id", "")], node_defaults | _data(node, names))
    found = [
        (edge, _directed(text, graph))
        for graph in document.within("graph")
        for edge in graph.all("edge")
    ]
    edges = Records(text.origin, "source", "target", "directed")
    for edge, usual in sorted(found, key=lambda pair: pair[0].line):
        said = edge.attributes
        cells = [said.get("source", ""), said.get("target", ""), said.get("directed", usual)]
        edge_id = {"id": said["id"]} if "id" in said else {}
        edges.add(edge.line, cells, edge_id | edge_defaults | _data(edge, names))
    return Content("GraphML", edges.table(), "mixed", nodes.table())


def _directed(text: Text, graph: Element) -> str:
    default = graph.attributes.get("edgedefault", "undirected")
    if (directed := _DIRECTED.get(default.strip().lower())) is None:
        raise text.error(
            graph.line, f"edgedefault is {shown(default)}. Write directed or undirected."
        )
    return directed


def _defaults(keys: Mapping[str, Element], names: Mapping[str, str], owner: str) -> dict[str, str]:
    return {
        names[name]: default
        for name, key in keys.items()
        if key.attributes.get("for", "all") in (owner, "all")
        and (default := key.text_at("default"))
    }


def _data(element: Element, names: Mapping[str, str]) -> dict[str, str]:
    drawn, cells = {}, {}
    for data in element.all("data"):
        key = data.attributes.get("key", "")
        if not data.children:
            cells[names.get(key, key)] = data.text
        for label in (*data.within("NodeLabel"), *data.within("EdgeLabel"))[:1]:
            drawn["label"] = label.text
        for shape in data.within("Geometry"):
            drawn |= {axis: shape.attributes.get(axis, "") for axis in "xy"}
    return drawn | cells
