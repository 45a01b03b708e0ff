"""SNDlib's XML format."""

from skewflow.errors import InputError, flag
from skewflow.formats.field.elements import read_xml
from skewflow.formats.field.sndlib import content, link_cells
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
    told = options.capacity is not None or options.default_capacity is not None
    if links and not told and not any(link.all("preInstalledModule") for link in links):
        raise InputError(
            f"{text.origin}: no link has a pre-installed capacity. "
            f"Pass {flag('capacity', 'module_capacity')}, or one number for every edge."
        )
    for link in links:
        absent = "" if link.all("preInstalledModule") or options.default_capacity else "0"
        cells = link_cells(
            link.attributes.get("id", ""),
            link.text_at("preInstalledModule", "capacity") or absent,
            link.text_at("additionalModules", "addModule", "capacity"),
            link.text_at("routingCost"),
            link.text_at("setupCost"),
        )
        edges.add(link.line, [link.text_at("source"), link.text_at("target")], cells)
    return content("SNDlib XML", edges.table(), nodes.table())
