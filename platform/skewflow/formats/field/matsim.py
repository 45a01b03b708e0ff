"""MATSim networks: each link is an arc, and its capacity covers all of its lanes."""

from skewflow.formats.edges.producers import Producer
from skewflow.formats.field.elements import Element, read_xml
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text

_MATSIM = Producer("MATSim", harmless=".*(lanes|oneway|access).*")


def read_network(text: Text, options: ReadOptions) -> Content:
    document = read_xml(text, "network")
    nodes, edges = Records(text.origin, "node"), Records(text.origin, "source", "target")
    for node in document.within("node"):
        cells = _cells(node)
        nodes.add(node.line, [cells.pop("id", "")], cells)
    for link in document.within("link"):
        cells = _cells(link)
        edges.add(link.line, [cells.pop("from", ""), cells.pop("to", "")], cells)
    periods = [links.attributes.get("capperiod") for links in document.all("links")]
    notes = [f"Capacities are vehicles in a period of {period}." for period in periods if period]
    links = edges.table(notes=[] if options.capacity else notes)
    return Content("MATSim", links, "directed", nodes.table(), producer=_MATSIM)


def _cells(element: Element) -> dict[str, str]:
    """An element's XML attributes, and then those that it lists under `attributes`."""
    listed = {each.attributes.get("name", ""): each.text for each in element.within("attribute")}
    return element.attributes | {n: c for n, c in listed.items() if n not in element.attributes}
