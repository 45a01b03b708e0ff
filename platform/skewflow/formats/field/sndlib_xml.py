"""SNDlib's XML format."""

from skewflow.formats.field.elements import read_xml
from skewflow.formats.field.sndlib import content, link_cells, none_installed
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text


def read_network(text: Text, options: ReadOptions) -> Content:
    structures = read_xml(text, "network").all("networkStructure")
    nodes, edges = Records(text.origin, "node"), Records(text.origin, "source", "target")
    for node in (node for structure in structures for node in structure.within("node")):
        position = {axis: node.text_at("coordinates", axis) for axis in "xy"}
        nodes.add(node.line, [node.attributes.get("id", "")], position)
    links = [link for structure in structures for link in structure.within("link")]
    for link in links:
        absent = "" if link.all("preInstalledModule") or options.default_capacity else "0"
        cells = link_cells(
            link.attributes.get("id", ""),
            link.text_at("preInstalledModule", "capacity") or absent,
            [(each.text_at("capacity"), each.text_at("cost")) for each in link.within("addModule")],
            link.text_at("routingCost"),
            link.text_at("setupCost"),
        )
        edges.add(link.line, [link.text_at("source"), link.text_at("target")], cells)
    is_told = options.capacity is not None or options.default_capacity is not None
    is_installed = any(link.all("preInstalledModule") for link in links)
    notes = [] if is_told or is_installed else [none_installed()]
    return content("SNDlib XML", edges.table(notes=notes), nodes.table())
