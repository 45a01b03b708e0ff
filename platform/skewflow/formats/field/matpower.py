"""MATPOWER cases. The file is MATLAB code, of which the matrices are read and nothing is run."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from skewflow.errors import InputError
from skewflow.formats.edges.producers import MATPOWER
from skewflow.formats.limits import check_width
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.headers import numbered
from skewflow.formats.tables.table import Content, Table, batched
from skewflow.formats.text.decoding import Text

Row = tuple[int, list[str]]

_BRANCH = (
    *("fbus", "tbus", "r", "x", "b", "rateA", "rateB", "rateC", "ratio", "angle", "status"),
    *("angmin", "angmax", "Pf", "Qf", "Pt", "Qt", "mu_Sf", "mu_St", "mu_angmin", "mu_angmax"),
)
_BUS = (
    "node",
    "type",
    "Pd",
    "Qd",
    "Gs",
    "Bs",
    "area",
    "Vm",
    "Va",
    "baseKV",
    "zone",
    "Vmax",
    "Vmin",
)
_STATUS, _ISOLATED = _BRANCH.index("status"), "4"
_OPENING = re.compile(r"\s*(?:\w+\.)?(branch|bus|bus_name|dcline)\s*=\s*[\[{]")
_CHANGE = re.compile(r"\s*(?:\w+\.)?branch\s*(?:\(([^=]*)\))?\s*=(?!=)")
_IMPEDANCES = re.compile(r"[^,]*,[\s\[\],]*(BR_[RXB][\s\[\],]*)+")
_TOKEN = re.compile(r"'(?:[^']|'')*+'|%.*|\.\.\..*|[;\]}]|(?:(?!\.\.\.)[^\s,;\]}%])+")
_SAVE = "Give the file that MATPOWER's savecase writes."


def read_network(text: Text, options: ReadOptions) -> Content:
    matrices = dict(_matrices(text))
    if not (branches := matrices.get("branch")):
        raise InputError(f"{text.origin}: there is no matrix mpc.branch with rows. {_SAVE}")
    buses, names = matrices.get("bus", []), matrices.get("bus_name", [])
    edges, notes = _table(text, _BRANCH, branches, least=6), []
    isolated = {cells[0] for _, cells in buses if cells[1:2] == [_ISOLATED]}
    if cut_off := [c for _, c in branches if isolated & {*c[:2]} and len(c) > _STATUS]:
        notes.append(f"Branches at an isolated bus (type 4), taken as off: {len(cut_off):,}.")
        for cells in cut_off:
            cells[_STATUS] = "0"
    if lines := matrices.get("dcline"):
        notes.append(f"The DC lines of mpc.dcline ({len(lines):,}) are not included.")
    titles: Sequence[str] = _BUS
    if len(names) == len(buses):
        titles = (_BUS[0], "name", *_BUS[1:])
        for (_, cells), (_, [name, *_]) in zip(buses, names, strict=True):
            cells.insert(1, name[1:-1].replace("''", "'"))
    nodes = _table(text, titles, buses, least=1) if buses else None
    return Content("MATPOWER", edges.noting(lambda: notes), "undirected", nodes, producer=MATPOWER)


def _table(text: Text, titles: Sequence[str], rows: list[Row], least: int) -> Table:
    check_width(text.origin, width := max(len(rows[0][1]), least))
    for line, cells in rows:
        if len(cells) != width:
            raise text.error(line, f"this row has {len(cells)} values, not {width}. {_SAVE}")
    header = [*titles, *numbered(width)[len(titles) :]][:width]
    return Table(text.origin, header, batched(text.origin, width, rows))


def _matrices(text: Text) -> Iterator[tuple[str, list[Row]]]:
    lines = _without_block_comments(text)
    for number, line in lines:
        if opening := _OPENING.match(line):
            yield opening[1], _rows(text, (number, line[opening.end() :]), lines)
        elif (change := _CHANGE.match(line)) and not _IMPEDANCES.fullmatch(change[1] or ""):
            raise text.error(number, f"this code changes the branches, and is not run. {_SAVE}")


def _without_block_comments(text: Text) -> Iterator[tuple[int, str]]:
    depth = 0
    for number, line in text.lines():
        depth = max(depth + {"%{": 1, "%}": -1}.get(line.strip(), 0), 0)
        if not depth:
            yield number, line


def _rows(text: Text, first: tuple[int, str], lines: Iterator[tuple[int, str]]) -> list[Row]:
    """A matrix up to its closing bracket. A row ends at `;`, or with a line that has no `...`."""
    rows: list[Row] = []
    is_open = False
    for number, line in chain([first], lines):
        for token in [*_TOKEN.findall(line), ";"]:
            if token in ("]", "}"):
                return rows
            if token.startswith("..."):
                break
            if token == ";":
                is_open = False
            elif not token.startswith("%"):
                if not is_open:
                    rows.append((number, []))
                rows[-1][1].append(token)
                is_open = True
    raise text.error(first[0], "this matrix is not closed. Is the file cut short?")
