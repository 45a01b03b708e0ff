"""A tree of named elements that know their lines, and reading one from XML."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from skewflow.errors import flag
from skewflow.formats.limits import DEEPEST_NESTING, LONGEST_LINE, MIB
from skewflow.formats.text.decoding import Text


@dataclass(slots=True, eq=False)
class Element:
    name: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, name: str) -> list["Element"]:
        return [child for child in self.children if child.name == name]

    def within(self, name: str) -> Iterator["Element"]:
        """The elements of this name at any depth, in the file's order."""
        for child in self.children:
            if child.name == name:
                yield child
            if child.children:
                yield from child.within(name)

    def text_at(self, *path: str) -> str:
        """The text of the first element down this path of names; empty if there is none."""
        if not path:
            return self.text.strip()
        found = self.all(path[0])
        return found[0].text_at(*path[1:]) if found else ""


def check_depth(text: Text, line: int, depth: int) -> None:
    if depth > DEEPEST_NESTING:
        raise text.error(
            line, f"nesting is deeper than the limit of {DEEPEST_NESTING}. Flatten it."
        )


def read_xml(text: Text, root: str) -> Element:
    """The document, without namespaces. Nothing outside the file is read, and no entity made."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    open_elements = [Element("", 1)]
    parts: list[list[str]] = [[]]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], parser.CurrentLineNumber, attributes)
        check_depth(text, element.line, len(open_elements))
        open_elements[-1].children.append(element)
        open_elements.append(element)
        parts.append([])

    def end(name: str) -> None:
        open_elements.pop().text = "".join(parts.pop()).strip()

    def refuse_entity(*details: object) -> None:
        raise text.error(
            parser.CurrentLineNumber, "XML entities are refused. Write their text out in place."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: parts[-1].append(data)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    _feed(text, parser)
    [document] = open_elements[0].children
    if document.name != root:
        raise text.error(document.line, f"the document is not a <{root}>. Check {flag('format')}.")
    return document


def _feed(text: Text, parser: expat.XMLParserType) -> None:
    fed = 0
    try:
        for chunk in text.chunks():
            if not fed:  # XML allows nothing before its declaration, but editors do
                blank = chunk[: len(chunk) - len(chunk.lstrip())]
                chunk = chunk[len(blank) :].replace(b"?>", b"?>" + blank, 1)
            parser.Parse(chunk, False)
            if (fed := fed + len(chunk)) - parser.CurrentByteIndex > LONGEST_LINE:
                raise text.error(
                    parser.CurrentLineNumber,
                    f"a tag is longer than the limit of {LONGEST_LINE // MIB} MiB. Shorten it.",
                )
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise text.error(
            error.lineno,
            f"the XML is broken or cut short ({expat.ErrorString(error.code)}). "
            f"Correct it, or pass {flag('encoding')} if it is not UTF-8.",
        ) from None


def check_one_graph(text: Text, document: Element) -> None:
    for graph in document.all("graph")[1:]:
        raise text.error(graph.line, "this is a second graph. Keep one graph in a file.")
