"""SNDlib's native format: sections in brackets, of which NODES and LINKS are read."""

import re
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, Context, Decimal
from itertools import zip_longest

from skewflow.errors import flag
from skewflow.formats.edges.producers import Producer
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown
from skewflow.formats.tables.table import Content, Records, Table
from skewflow.formats.text.decoding import Text

_SNDLIB, _INSTALLED = Producer("SNDlib", harmless="modulecapacity"), "what is pre-installed"
_DIVIDING = Context(15, ROUND_CEILING)

_SECTION = re.compile(r"([A-Za-z_]+) ?\(( ?\))?")
WORD = r"([^ ()]+)"
_NODE = re.compile(rf"{WORD}(?: \( (?:{WORD} {WORD} )?\))?")
_LINK = re.compile(rf"{WORD} \( {WORD} {WORD} \)" + rf" {WORD}" * 4 + r"(?: \( ([^()]*)\))?")
_LINK_FORM = "ID ( SOURCE TARGET ) CAPACITY COST ROUTING_COST SETUP_COST ( MODULES )"


def read_network(text: Text, options: ReadOptions) -> Content:
    nodes, edges = Records(text.origin, "node"), Records(text.origin, "source", "target")
    is_installed = False
    for section, number, line in section_lines(text):
        if section == "NODES":
            if not (found := _NODE.fullmatch(line)):
                raise text.error(number, "this is not a node. Write ID ( LONGITUDE LATITUDE ).")
            nodes.add(number, [found[1]], {"x": found[2] or "", "y": found[3] or ""})
        elif section == "LINKS":
            if not (found := _LINK.fullmatch(line)):
                raise text.error(number, f"this is not a link. Write {_LINK_FORM}.")
            link, source, target, capacity, _, routing, setup, modules = found.groups("")
            words = modules.split()
            offered = [*zip_longest(words[::2], words[1::2], fillvalue="")]
            edges.add(number, [source, target], link_cells(link, capacity, offered, routing, setup))
            is_installed |= bool(capacity.strip("0."))
    notes = [] if is_installed or options.capacity is not None else [none_installed()]
    return content("SNDlib", edges.table(notes=notes), nodes.table())


def none_installed() -> str:
    return (
        f"No capacity is pre-installed. To give the links some, pass "
        f"{flag('capacity', 'module_capacity')}, or a number."
    )


def content(title: str, links: Table, nodes: Table) -> Content:
    """The tables of either of SNDlib's formats, with its conventions."""
    return Content(title, links, "undirected", nodes, producer=_SNDLIB, capacity_is=_INSTALLED)


def section_lines(text: Text) -> Iterator[tuple[str, int, str]]:
    """Each line within a section: the section's name, the line's number, and the line.

    The line has no comment, and one space between any two words or brackets.
    """
    section, opened, depth = "", 0, 0
    for number, written in text.lines():
        line = " ".join(re.sub(r"[()]", r" \g<0> ", written.partition("#")[0]).split())
        if not line or line.startswith("?"):
            continue
        if not depth:
            if not (found := _SECTION.fullmatch(line)):
                raise text.error(number, f"{shown(line)} is outside any section. Correct it.")
            section, opened, depth = found[1].upper(), number, 0 if found[2] else 1
        elif line == ")":
            depth -= 1
        else:
            yield section, number, line
            if section != "META":
                depth = max(depth + line.count("(") - line.count(")"), 0)
    if depth:
        raise text.error(opened, f"the section {section} is not closed. Is the file cut short?")


def link_cells(
    link: str, capacity: str, modules: Sequence[tuple[str, str]], routing: str, setup: str
) -> dict[str, str]:
    """A link's attributes, by the names of their columns. `modules` are sizes with their prices."""
    return {
        "id": link,
        "capacity": capacity,
        "module_capacity": modules[0][0] if modules else "",
        "routing_cost": routing,
        "setup_cost": setup,
        "modules": ";".join(map(":".join, modules)),
        "unit_price": _unit_price(modules),
    }


def _unit_price(modules: Sequence[tuple[str, str]]) -> str:
    """The least price for a unit. It is blank unless there are modules, and all are numbers."""
    try:
        least = min(_DIVIDING.divide(Decimal(price), Decimal(size)) for size, price in modules)
    except (ArithmeticError, ValueError):
        return ""
    return f"{_DIVIDING.normalize(least):f}" if abs(least.adjusted()) < 99 else ""
