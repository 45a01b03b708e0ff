"""Any table of demands, which is either a list or a matrix."""

from collections.abc import Sequence

from skewflow.errors import InputError, flag
from skewflow.formats.demands.columns import choose_columns, has_usual_heading
from skewflow.formats.demands.headings import is_matrix
from skewflow.formats.demands.lists import read_list
from skewflow.formats.demands.matrices import read_matrix_table
from skewflow.formats.demands.parts import Found
from skewflow.formats.tables.cells import text_of
from skewflow.formats.tables.headers import listed
from skewflow.formats.tables.table import Table

SAMPLED_ROWS = 200


def read_table(table: Table, given: Sequence[str]) -> Found:
    """The demands in a table. If three columns are `given`, it is a list."""
    table, first = table.peeked()
    if first is None:
        raise InputError(f"{table.origin}: there are no rows. Check that it is the right table.")
    starts = text_of(first.columns[0][:SAMPLED_ROWS]).to_pylist()
    if table.named and len(given) < 3 and is_matrix(table.header, starts):
        refuse_columns(given, f"{table.origin}, a matrix")
        return read_matrix_table(table)
    columns = choose_columns(table, first, given)
    found = read_list(table, columns)
    if given or has_usual_heading(table.header[columns.amount]):
        return found
    taken = listed(table.header[column] for column in columns)
    note = f"{table.origin}: took the origin, the destination and the demand from {taken}."
    return found._replace(notes=[note, *found.notes])


def refuse_columns(given: Sequence[str], what: str) -> None:
    if given:
        raise InputError(f"{flag('demand_columns')} does not apply to {what}. Leave it out.")
