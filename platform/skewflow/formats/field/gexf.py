"""GEXF, as Gephi and NetworkX write it. Nested nodes are flattened, and time is left out."""

from collections.abc import Mapping

from skewflow.formats.field.elements import Element, check_one_graph, read_xml
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text


def read_network(text: Text, options: ReadOptions) -> Content:
    document = read_xml(text, "gexf")
    check_one_graph(text, document)
    graph = next(iter(document.all("graph")), document)
    nodes = Records(text.origin, "node")
    edges = Records(text.origin, "source", "target", "directed")
    of_nodes, of_edges = (_declared(graph, owner) for owner in ("node", "edge"))
    for node in graph.within("node"):
        cells = _cells(node, of_nodes)
        for position in node.all("position"):
            cells = {axis: position.attributes.get(axis, "") for axis in "xy"} | cells
        nodes.add(node.line, [cells.pop("id", "")], cells)
    usual = graph.attributes.get("defaultedgetype", "undirected")
    for edge in graph.within("edge"):
        said, cells = edge.attributes, _cells(edge, of_edges, ("source", "target", "type"))
        leading = [said.get("source", ""), said.get("target", ""), said.get("type", usual)]
        edges.add(edge.line, leading, cells | {"weight": cells.get("weight", "1")})
    is_dynamic = graph.attributes.get("mode") == "dynamic"
    notes = ["The graph changes over time. Every edge counts, whenever it exists."] * is_dynamic
    return Content("GEXF", edges.table(notes=notes), "mixed", nodes.table())


def _declared(graph: Element, owner: str) -> dict[str, Element]:
    return {
        attribute.attributes.get("id", ""): attribute
        for group in graph.all("attributes")
        if group.attributes.get("class") == owner
        for attribute in group.all("attribute")
    }


def _cells(
    element: Element, declared: Mapping[str, Element], leading: tuple[str, ...] = ()
) -> dict[str, str]:
    """An element's own attributes and its declared ones. One with several values is their list."""
    values: dict[str, list[str]] = {}
    for given in (each for group in element.all("attvalues") for each in group.all("attvalue")):
        key = given.attributes.get("for", given.attributes.get("id", ""))
        values.setdefault(key, []).append(given.attributes.get("value", ""))
    for key, attribute in declared.items():
        if default := attribute.text_at("default"):
            values.setdefault(key, [default])
    cells = {name: cell for name, cell in element.attributes.items() if name not in leading}
    for key, found in values.items():
        title = declared[key].attributes.get("title", key) if key in declared else key
        title = "original_id" if title == "id" else "weight" if key == "weight" else title
        cells[title] = found[0] if len(found) == 1 else f"[{', '.join(found)}]"
    return cells
