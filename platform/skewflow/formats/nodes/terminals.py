"""A file of terminals."""

from collections.abc import Collection
from os import PathLike

from skewflow.errors import InputError
from skewflow.formats.loading import open_table
from skewflow.formats.nodes.table import TERMINAL_KEYS, marked_terminals, name_column
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown, text_of
from skewflow.formats.tables.headers import first_with, key_of
from skewflow.formats.tables.shapes import GROUP_KEYS, TERMINALS
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.values import names_in
from skewflow.formats.tables.words import NO, NOTHING, YES
from skewflow.formats.text.files import open_file
from skewflow.network.spelling import node_name


def read_terminals(path: str | PathLike[str]) -> list[str] | dict[str, list[str]]:
    """A list of nodes, down a column or along one line, or groups from `node,terminal` rows."""
    with open_file(path) as file:
        table = open_table(file, TERMINALS, ReadOptions())
        batches = list(table.filled())
    if not batches:
        raise InputError(f"{table.origin}: there are no terminals. List one node a line.")
    if not table.named and sum(map(len, batches)) == 1:
        cells = (text_of(column)[0].as_py() for column in batches[0].columns)
        return [node_name(cell) for cell in cells if cell]
    node, group = _columns(table)
    if group is None:
        return [name for rows in batches for name in names_in(rows, node, "the node").to_pylist()]
    marks = _marks(batches, node, group)
    if table.named and (len(table.header) > 2 or _say_yes_or_no(marks.values())):
        return {name: list(nodes) for name, nodes in marked_terminals(table.origin, marks).items()}
    groups: dict[str, list[str]] = {}
    for name, mark in marks.items():
        named = "" if mark != "NA" and mark.lower() in NOTHING else mark
        if named or not table.named:
            groups.setdefault(named or name, []).append(name)
    return groups


def _say_yes_or_no(marks: Collection[str]) -> bool:
    """Whether some marks are a yes. Two groups may be called 0 and 1, or X and Y."""
    words = {mark.lower() for mark in marks} - NOTHING
    yeses = words & {*YES, "x"}
    if any(len(word) > 2 and word != "1.0" for word in yeses):
        return True
    return len(yeses) == 1 and words - yeses <= NO - {"0", "0.0"}


def _columns(table: Table) -> tuple[int, int | None]:
    if len(table.header) == 1:
        return 0, None
    if table.named:
        keys = list(map(key_of, table.header))
        group = first_with(keys, (*TERMINAL_KEYS, *GROUP_KEYS))
        if len(keys) == 2 and group is not None:
            return 1 - group, group
        if group is not None:
            return name_column(table), group
    elif len(table.header) == 2:
        return 0, 1
    raise InputError(
        f"{table.origin}: it is not clear which columns hold the terminals. "
        "List one node a line, or give rows under the header node,terminal."
    )


def _marks(batches: list[Rows], node: int, group: int) -> dict[str, str]:
    marks: dict[str, str] = {}
    for rows in batches:
        names = names_in(rows, node, "the node").to_pylist()
        said = map(node_name, text_of(rows.columns[group]).to_pylist())
        for row, (name, mark) in enumerate(zip(names, said, strict=True)):
            if marks.setdefault(name, mark) != mark:
                raise rows.error(
                    row,
                    f"the node {shown(name)} is in the terminals {shown(marks[name])} and "
                    f"{shown(mark)}. Keep it in one.",
                )
    return marks
