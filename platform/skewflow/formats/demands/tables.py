"""Any table of demands, which is either a list or a matrix."""

from collections.abc import Sequence

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.demands.columns import choose_columns, has_usual_heading
from skewflow.formats.demands.headings import is_matrix
from skewflow.formats.demands.lists import read_list
from skewflow.formats.demands.parts import DemandReader, Found, Part
from skewflow.formats.tables.cells import text_array, text_of
from skewflow.formats.tables.headers import listed
from skewflow.formats.tables.matrix import (
    Matrix,
    cell_place,
    label_place,
    read_matrix,
    table_matrix,
)
from skewflow.formats.tables.table import Table
from skewflow.network.spelling import node_name

SAMPLED_ROWS = 200


def read_table(table: Table, given: Sequence[str], each: str | None) -> Found:
    """The demands in a table. With three columns `given` it is a list, which `each` may split."""
    table, first = table.peeked()
    if first is None:
        raise InputError(f"{table.origin}: there are no rows. Check that it is the right table.")
    starts = text_of(first.columns[0][:SAMPLED_ROWS]).to_pylist()
    if table.named and len(given) < 3 and is_matrix(table.header, starts):
        refuse_columns(given, f"{table.origin}, a matrix")
        return _read_matrix_table(table)
    columns = choose_columns(table, first, given, each)
    found = read_list(table, columns)
    if given or has_usual_heading(table.header[columns.amount]):
        return found
    taken = listed(table.header[column] for column in columns[:3])
    note = f"{table.origin}: took the origin, the destination and the demand from {taken}."
    return found._replace(notes=[note, *found.notes])


def refuse_columns(given: Sequence[str], what: str) -> None:
    if given:
        raise InputError(f"{flag('demand_columns')} does not apply to {what}. Leave it out.")


def matrix_demands(matrix: Matrix, amounts: DemandReader) -> Found:
    """The demands in a matrix, whose rows are origins and whose columns are destinations."""
    body = read_matrix(matrix, amounts.quantities, "the demand ")
    height, labels = len(body.rows), [*body.rows, *body.columns]
    named = np.flatnonzero([*map(bool, labels)])

    def name_place(name: int) -> str:
        label = int(named[name])
        return label_place(matrix, *((0, label) if label < height else (1, label - height)))

    names, parts = text_array([*filter(None, labels)]), []
    for row, column, _, read in body.blocks:
        ends = named.searchsorted(row), named.searchsorted(height + column)
        parts.append(Part(names, name_place, *ends, read, cell_place(matrix, row, column)))
    return amounts.found(matrix.origin, parts, body.notes)


def _read_matrix_table(table: Table) -> Found:
    batches = list(table.filled())
    origins = [node_name(cell) for b in batches for cell in text_of(b.columns[0]).to_pylist()]
    matrix = table_matrix(table, batches, origins, [*map(node_name, table.header[1:])])
    found = matrix_demands(matrix, DemandReader(mark=table.mark, heading=table.header[0]))
    return found._replace(notes=[*table.learned().notes, *found.notes])
