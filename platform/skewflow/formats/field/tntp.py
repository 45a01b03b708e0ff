"""TNTP road networks: metadata in angle brackets, then a link a line."""

import re
from collections.abc import Generator
from itertools import chain

from skewflow.errors import InputError
from skewflow.formats.edges.producers import Producer
from skewflow.formats.field.counts import check_count, whole_number
from skewflow.formats.limits import check_width
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.headers import capacity_key, end_pairs, numbered
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.table import Content, Returning, Table, batched
from skewflow.formats.text.decoding import Text
from skewflow.formats.text.files import InputFile, file_in
from skewflow.network.batches import Learned, Meaning

_STANDARD = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_COUNTS = ("NUMBER OF ZONES", "NUMBER OF NODES", "FIRST THRU NODE", "NUMBER OF LINKS")
_TAG = re.compile(r"<([^>]*)>(.*)")


def read_network(text: Text, options: ReadOptions) -> Content:
    lines = ((number, line.strip()) for number, line in text.lines())
    counts: dict[str, int] = {}
    titles: list[str] = []
    for number, line in lines:
        if line.startswith("~"):
            titles = _cells(line[1:]) if end_pairs(_cells(line[1:])[:2]) else titles
        elif not (tag := _TAG.match(line)):
            break
        elif (name := " ".join(tag[1].upper().split())) in _COUNTS and tag[2].strip() != "-1":
            counts[name] = whole_number(text, number, tag[2].partition("~")[0].strip(), name)
    else:
        raise InputError(f"{text.origin}: there are no edges. Give the network file, *_net.tntp.")
    if "NUMBER OF LINKS" not in counts:
        raise text.error(
            number, "no <NUMBER OF LINKS> comes before this. Give the network file, *_net.tntp."
        )
    header = _header(titles, len(_cells(line)))
    check_width(text.origin, len(header))

    def links(first: tuple[int, str]) -> Generator[tuple[int, list[str]], None, Learned]:
        nodes: set[int] = set()
        count = 0
        for number, line in chain([first], lines):
            if line.startswith("~") or not (cells := _cells(line)):
                continue
            if not 3 <= len(cells) <= len(header):
                raise text.error(
                    number,
                    f"there are {len(cells)} values, and a link has {len(header)}. "
                    "Put one whole link on each line.",
                )
            ends = [whole_number(text, number, cell, "a node") for cell in cells[:2]]
            nodes.update(ends)
            count += 1
            yield number, [*map(str, ends), *cells[2:], *[""] * (len(header) - len(cells))]
        notes = check_count(text.origin, counts["NUMBER OF LINKS"], count)
        zones = counts.get("NUMBER OF ZONES", 0)
        ordered = sorted(nodes)
        named = ordered if zones == len(nodes) else [node for node in ordered if node <= zones]
        terminals = {str(node): (str(node),) for node in named}
        closed = tuple(str(n) for n in ordered if n < counts.get("FIRST THRU NODE", 0))
        return Learned(notes, Meaning(terminals=terminals, closed=closed))

    rows, file = Returning(links((number, line))), text.file
    table = Table(text.origin, header, batched(text.origin, len(header), rows), learned=rows.result)
    stem = re.fullmatch(r"(.*)net(?:work)?(\.\w+)", file.name)
    names = [f"{stem[1]}{word}{stem[2]}" for word in ("node", "nodes")] if stem else []
    beside = file.path and file_in(file.path.parent, *names)
    producer = Producer("TNTP", own_files=rf"{re.escape(stem[1])}\w+\.tntp" if stem else None)
    return Content("TNTP", table, "directed", node_file=beside, producer=producer)


def read_table(file: InputFile, options: ReadOptions, shape: Shape) -> Table:
    """A node file: rows of a node, X and Y, under a header or not."""
    text = Text(file, options.encoding, options.skip_lines)
    lines = ((number, _cells(line)) for number, line in text.lines() if not _TAG.match(line))
    rows = [(number, cells) for number, cells in lines if cells]
    header = ["node", "x", "y"]
    if rows and not rows[0][1][0].isdigit():
        header = ["node", *rows.pop(0)[1][1:]]
    check_width(text.origin, width := len(header))
    fitted = ((number, (cells + [""] * width)[:width]) for number, cells in rows)
    return Table(text.origin, header, batched(text.origin, width, fitted)).noting(text.notes)


def _cells(line: str) -> list[str]:
    """A line's values. Between two tabs there may be a blank one."""
    line = line.partition("~")[0].strip().removesuffix(";").strip()
    cells = [cell.strip() for cell in line.split("\t")]
    if len(cells) < 3 or (line[:1].isdigit() and any(" " in cell for cell in cells)):
        return line.split()
    return cells if cells[1] else line.split()


def _header(titles: list[str], width: int) -> list[str]:
    """The file's own titles where they fit its links, else the standard ones."""
    if len(titles) >= width and "capacity" in map(capacity_key, titles):
        return titles
    return [*_STANDARD, *numbered(width)[len(_STANDARD) :]]
