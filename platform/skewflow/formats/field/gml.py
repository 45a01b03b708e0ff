"""GML: nested lists of keys and values. Parallel edges need no `multigraph` flag."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace

from skewflow.errors import InputError
from skewflow.formats.field.elements import Element, check_depth
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text
from skewflow.network.batches import Kind

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d]\S*")
_ONCE = ("id", "source", "target", "capacity", "weight")
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_network(text: Text, options: ReadOptions) -> Content:
    graphs = _parse(text).all("graph")
    if len(graphs) != 1:
        raise InputError(f"{text.origin}: there are {len(graphs)} graphs. Give one: graph [ ... ].")
    [graph] = graphs
    directed = graph.text_at("directed") or "0"
    if directed not in ("0", "1"):
        raise text.error(graph.all("directed")[0].line, "directed is not 0 or 1. Correct it.")
    # Gephi gives each edge a direction of its own.
    is_mixed = any(edge.text_at("directed") not in ("", directed) for edge in graph.all("edge"))
    nodes = Records(text.origin, "node")
    edges = Records(text.origin, "source", "target", *["directed"] * is_mixed)
    for node in graph.all("node"):
        cells = _cells(text, node)
        nodes.add(node.line, [cells.pop("id", "")], cells)
    known = {node.text_at("id") for node in graph.all("node")}
    for edge in graph.all("edge"):
        cells = _cells(text, edge)
        ends = [cells.pop("source", ""), cells.pop("target", "")]
        edges.add(edge.line, ends + [cells.get("directed") or directed] * is_mixed, cells)
        if known and (unknown := [end for end in ends if end not in known]):
            raise text.error(edge.line, f"no node has the id {shown(unknown[0])}. Add one.")
    kind: Kind = "mixed" if is_mixed else "directed" if directed == "1" else "undirected"
    return Content(
        "GML",
        replace(edges.table(), own_columns=("directed", "original_directed")),
        kind,
        nodes.table(),
    )


def _cells(text: Text, element: Element) -> dict[str, str]:
    """The attributes of a node or an edge. Those in a nested list are named `list.key`."""
    cells: dict[str, str] = {}
    for child in element.children:
        if child.name in cells and child.name in _ONCE:
            raise text.error(child.line, f"{child.name} is given twice. Keep one.")
        if not child.children:
            cells.setdefault(child.name, child.text)
        for inner in child.children:
            if not inner.children:
                cells.setdefault(f"{child.name}.{inner.name}", inner.text)
    return cells


def _parse(text: Text) -> Element:
    lists, tokens = [Element("", 1)], _tokens(text)
    for line, key in tokens:
        if key == "]" and len(lists) > 1:
            lists.pop()
            continue
        if not _KEY.fullmatch(key):
            raise text.error(line, f"{shown(key)} stands where a key should. Correct the GML.")
        _, value = next(tokens, (line, "]"))
        if value == "]":
            raise text.error(line, f"{shown(key)} has no value. Give it one.")
        structural = key.lower() in ("graph", "node", "edge", "id", "source", "target", "directed")
        lists[-1].children.append(element := Element(key.lower() if structural else key, line))
        if value == "[":
            check_depth(text, line, len(lists))
            lists.append(element)
        elif value.startswith('"'):
            element.text = _ENTITY.sub(lambda found: html.unescape(found[0]), value[1:-1]).strip()
        else:
            element.text = value
    if len(lists) > 1:
        raise text.error(lists[-1].line, "this list is not closed. Is the file cut short?")
    return lists[0]


def _tokens(text: Text) -> Iterator[tuple[int, str]]:
    line = 1
    for found in _TOKEN.finditer(text.whole()):
        token = found[0]
        if token.startswith('"') and not token[1:].endswith('"'):
            raise text.error(line, "a quote is opened and not closed. Close it.")
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
