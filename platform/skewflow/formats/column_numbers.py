"""A network's other columns as numbers: lengths, costs, prices, ceilings, nodes' capacities."""

from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.limits import MOST_DECIMALS
from skewflow.formats.tables.cells import sizes_of, text_array, text_of
from skewflow.formats.tables.headers import find_column
from skewflow.formats.tables.marks import DecimalMark, looks_like_number
from skewflow.formats.tables.numbers import UNLIMITED_WORDS
from skewflow.formats.tables.quantities import Quantities, quantity
from skewflow.formats.tables.words import say_nothing
from skewflow.network.exact import Numbers
from skewflow.network.network import Network
from skewflow.network.spelling import listing
from skewflow_solver.network import CAPACITY_LIMIT, UNLIMITED

Error = Callable[[int, str], InputError]

COST_PLACES = 9


def column_numbers(
    network: Network, column: str, keyword: str = "length", places: int = COST_PLACES
) -> Numbers:
    """An edge column, or one number for every edge: finite, and less than 2^62 units in all.

    They are rounded down to so many places, or to fewer where the total needs it.
    """
    cells, error = _edge_cells(network, column, keyword)
    if not (sizes := sizes_of(cells)).all():
        raise error(int(sizes.argmin()), "is blank. Fill it in.")
    numbers = _numbers(cells, network.edge_count, places, error)
    if (numbers.units == UNLIMITED).any():
        raise error(int(numbers.units.argmin()), "is unlimited. Give a finite number.")
    return numbers


def edge_limits(network: Network, column: str, keyword: str) -> Numbers:
    """An edge column, or one number for every edge, of any size. A blank is unlimited."""
    cells, error = _edge_cells(network, column, keyword)
    cells = pc.if_else(say_nothing(cells), "inf", cells)
    units, decimals = Quantities("", DecimalMark(None)).read(cells, MOST_DECIMALS, error)
    return Numbers(np.broadcast_to(units, network.edge_count).astype(np.object_), decimals)


def node_capacities(network: Network, column: str) -> Numbers:
    """A node column, or one number for every node. A blank is unlimited."""

    def at_node(node: int, text: str) -> InputError:
        return InputError(f"{network.origin}, node {network.names[node].as_py()}: {column} {text}")

    if (found := _cells(network, network.node_columns, column, "node_capacity", at_node)) is None:
        names = list(network.node_columns)
        others = f"Choose from {listing(names)}" if names else f"Add a table with {flag('nodes')}"
        raise InputError(
            f"{network.origin}: the nodes have no column {column!r}. {others}, or give "
            f"{flag('node_capacity')} one number for every node."
        )
    cells, error = found
    cells = pc.if_else(say_nothing(cells), "inf", cells)
    return _numbers(cells, network.node_count, MOST_DECIMALS, error)


def _edge_cells(network: Network, column: str, keyword: str) -> tuple[pa.Array, Error]:
    def at_edge(edge: int, text: str) -> InputError:
        ends = (network.names[end[edge]].as_py() for end in (network.source, network.target))
        return InputError(f"{network.origin}, edge {edge} ({', '.join(ends)}): {column} {text}")

    if (found := _cells(network, network.edge_columns, column, keyword, at_edge)) is None:
        names = list(network.edge_columns)
        others = f"Choose from {listing(names)}." if names else "Add it to the file."
        raise InputError(f"{network.origin}: the edges have no other column {column!r}. {others}")
    return found


def _cells(
    network: Network, columns: Mapping[str, pa.Array], given: str, keyword: str, error: Error
) -> tuple[pa.Array, Error] | None:
    """The column that was `given`, or else the one number, with what reports a fault in it."""
    names = list(columns)
    if (index := find_column(network.origin, names, given)) is not None:
        return text_of(columns[names[index]]), error
    if looks_like_number(quantity(given).number) or given.lower() in UNLIMITED_WORDS:
        return text_array([given]), lambda _, text: InputError(f"{flag(keyword)} {text}")
    return None


def _numbers(cells: pa.Array, count: int, places: int, error: Error) -> Numbers:
    units, decimals = Quantities("", DecimalMark(None)).read(cells, places, error).rounded(places)
    numbers = Numbers(np.broadcast_to(units, count), decimals)
    while numbers.total() >= CAPACITY_LIMIT:
        if not numbers.decimals:
            raise error(int(units.argmax()), "is too large. Use a larger unit.")
        numbers = numbers.rounded(numbers.decimals - 1)
    return Numbers(numbers.units.astype(np.int64), numbers.decimals)
