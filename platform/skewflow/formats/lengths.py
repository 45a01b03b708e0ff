"""A network's other edge columns as numbers."""

import numpy as np

from skewflow.errors import InputError
from skewflow.formats.cells import sizes_of, text_of
from skewflow.formats.headers import find_column
from skewflow.formats.marks import DecimalMark
from skewflow.formats.numbers import parse_numbers
from skewflow.network.network import Network
from skewflow.network.spelling import listing
from skewflow_solver.arrays import Int64Array
from skewflow_solver.network import CAPACITY_LIMIT, UNLIMITED

_MOST_PLACES = 9


def column_numbers(network: Network, column: str) -> tuple[Int64Array, int]:
    """An edge column as `units` and `decimals`: finite, not negative, and less than 2^62 in all.

    They are rounded down to nine places, or to fewer where the total needs it.
    """
    names = list(network.edge_columns)
    if (index := find_column(network.origin, names, column)) is None:
        others = f"Choose from {listing(names)}." if names else "Add it to the file."
        raise InputError(f"{network.origin}: the edges have no other column {column!r}. {others}")

    def error(edge: int, text: str) -> InputError:
        ends = (network.names[end[edge]].as_py() for end in (network.source, network.target))
        return InputError(f"{network.origin}, edge {edge} ({', '.join(ends)}): {column} {text}")

    cells = text_of(network.edge_columns[names[index]])
    if not (sizes := sizes_of(cells)).all():
        raise error(int(sizes.argmin()), "is blank. Fill it in.")
    numbers = parse_numbers(DecimalMark(None).plain(cells, error), _MOST_PLACES, error)
    units, decimals = numbers
    if (units == UNLIMITED).any():
        raise error(int(units.argmin()), "is unlimited. Give a finite number.")
    total = numbers.total()
    while total >= CAPACITY_LIMIT:
        if not decimals:
            raise error(int(units.argmax()), "is too large. Use a larger unit.")
        units, decimals, total = units // 10, decimals - 1, total // 10
    return units.astype(np.int64), decimals
