"""Reading a delta, and telling which column of the network's table each of its own changes."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from skewflow.errors import InputError, flag
from skewflow.formats.deltas.recovering import EdgeRows
from skewflow.formats.edges.columns import given_column
from skewflow.formats.edges.folders import unread_notes
from skewflow.formats.edges.roles import meaning_options
from skewflow.formats.joining import concatenated, open_parts
from skewflow.formats.loading import Source
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables import headers
from skewflow.formats.tables.cells import is_text, text_array, text_of
from skewflow.formats.tables.frames import empty_table, with_rows
from skewflow.formats.tables.headers import end_pairs, first_with, heading_of, key_of, listed
from skewflow.formats.tables.layout import Record, Shape
from skewflow.formats.tables.shapes import EDGE_SHEETS
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import coded
from skewflow.formats.text.files import STANDARD_INPUT
from skewflow.formats.text.parts import Parts, find_parts
from skewflow.options.values import as_pandas
from skewflow_solver import BoolArray

NAMING_COLUMNS = ("source", "target", "capacity")  # the options that may name a delta's own

_KEEPING = ("", "add", "insert", "create", "update", "upsert", "change", "modify", "set")
_ACTIONS = dict.fromkeys(_KEEPING, 0) | {"delete": 1}


class Delta(NamedTuple):
    """A table of changes, all of whose `rows` are in memory, and which of those say to delete.

    The column `action` has lost its heading.
    """

    table: Table
    rows: Rows
    deletes: BoolArray


def delta_parts(source: Source, options: ReadOptions) -> Parts | None:
    """The files of a delta, if it is in any."""
    if parts := find_parts(source, options.nodes):
        return parts
    if not isinstance(source, str | PathLike):
        return None
    origin = "standard input" if source == STANDARD_INPUT else str(source)
    return Parts(origin, [Path(source).expanduser()], [])


def read_delta(source: Source, options: ReadOptions) -> Delta:
    with ExitStack() as files:
        table = _opened(source, options, files)
        batches = [_as_text(rows, table) for rows in table.filled()]
    rows = concatenated(batches or [Rows([text_array([]) for _ in table.header], str)])
    header, deletes = list(table.header), np.zeros(len(rows), np.bool_)
    if (action := first_with([*map(key_of, header)], ["action"])) is not None:
        advice = "Write delete, or leave it blank to add or change the edge."
        if len(rows):
            deletes = coded(rows, action, header[action], _ACTIONS, advice) == 1
        header[action] = ""
    return Delta(replace(table, header=header), rows, deletes)


def matched_columns(delta: Delta, base: EdgeRows, options: ReadOptions) -> dict[int, int | None]:
    """For each named column of the delta, the column of `base` that it changes, or None if new.

    They match by heading. The ends, the id and the capacity also go by their usual names.
    """
    table, layout = delta.table, base.layout
    keys, headings = [*map(key_of, table.header)], [*map(heading_of, table.header)]
    known = {heading_of(name): place for place, name in enumerate(layout.kept_as) if name}
    known |= {heading_of(title): place for place, title in enumerate(layout.header)}
    columns = {place: known.get(heading) for place, heading in enumerate(headings) if heading}
    usual = {"id": first_with(keys, headers.EDGE_IDS)}
    for pair in end_pairs(table.header)[:1]:
        usual |= {"source": keys.index(pair[0]), "target": keys.index(pair[1])}
    for name in NAMING_COLUMNS:
        if (given := vars(options)[name]) not in (None, layout.options.get(name)):
            columns[given_column(table, name, given) or 0] = base.column_of(name)
    for name, place in usual.items():
        is_new = place is not None and columns.get(place) is None
        if place is not None and is_new and base.column_of(name) not in columns.values():
            columns[place] = base.column_of(name)
    _check_columns(table, columns, base)
    return columns


def _check_columns(table: Table, columns: dict[int, int | None], base: EdgeRows) -> None:
    owners: dict[object, int] = {}
    for place, column in columns.items():
        title = table.header[place]
        other = owners.setdefault(heading_of(title) if column is None else column, place)
        if other != place:
            raise InputError(
                f"{table.origin}: {listed([table.header[other], title])} would change the same "
                "column. Delete one of them."
            )
    capacity = base.column_of("capacity")
    new = [table.header[place] for place, column in columns.items() if column is None]
    rivals = [title for title in new if headers.capacity_key(title) in headers.CAPACITIES]
    if rivals and capacity is not None and capacity not in owners:
        raise InputError(
            f"{table.origin}: {base.origin} has no column {rivals[0]!r}, and its capacities are in "
            f"{base.layout.header[capacity]!r}. If the two are in one unit, pass "
            f"{flag('capacity', rivals[0])}."
        )
    if not {*base.ends} <= owners.keys() and base.column_of("id") not in owners:
        names = [base.layout.header[column] for column in base.ends]
        by_id = ", or its id" if base.column_of("id") is not None else ""
        raise InputError(
            f"{table.origin}: no columns say which edge a row changes; the header has "
            f"{listed(table.header)}. Give each row its {' and '.join(names)}{by_id}."
        )


def _opened(source: Source, options: ReadOptions, files: ExitStack) -> Table:
    about_file = replace(options, **dict.fromkeys(meaning_options(vars(options))))
    if isinstance(frame := as_pandas(source), pd.DataFrame):
        about_file.refuse_unsuited(["numbers"], "a frame")
        if any(frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        return with_rows(empty_table("the frame", frame, options), frame, ())
    if (parts := delta_parts(source, options)) is None:
        raise InputError(f"The changes are a {type(source).__name__}. Give a table or its path.")
    shape = Shape(_is_header, lambda origin, rows: True, ("changes", *EDGE_SHEETS))
    _, table = open_parts(parts, shape, about_file, files)
    return table.noting(lambda: unread_notes(parts.unread))


def _is_header(cells: Sequence[str], others: Sequence[Record]) -> bool:
    keys = set(map(key_of, cells))
    return len(keys) > 1 and bool(end_pairs(cells) or keys & {*headers.EDGE_IDS, "action"})


def _as_text(rows: Rows, table: Table) -> Rows:
    """Typed numbers have points, so the table's mark must not be taken for a comma."""
    if not all(map(is_text, rows.columns)):
        table.mark.mark = table.mark.mark or "."
    return Rows([text_of(column) for column in rows.columns], rows.place)
