"""The modules that each edge can be given: from `module`, or else from the column `modules`."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.column_numbers import derating, edge_place, module_prices, module_sizes
from skewflow.formats.tables.cells import shown, text_of
from skewflow.network.amounts import exact_decimal
from skewflow.network.changing import own_rows
from skewflow.network.network import Network
from skewflow.options.values import provided
from skewflow_solver import UNLIMITED

COLUMN = "modules"
_DIGITS_APART = 12

PriceBySize = dict[Fraction, Fraction]


def read_modules(
    network: Network, given: tuple[str, ...] | None
) -> tuple[list[PriceBySize], list[str]]:
    """Each edge's modules, and notes on how they were read.

    A module serves both edges of a row that makes two, so each pays half of the row's price.
    """
    by_edge: list[PriceBySize] = [{} for _ in range(network.edge_count)]
    offers, notes = _of_column(network) if given is None else _of_options(network, given)
    for edge, size, price in offers:
        by_edge[edge][size] = min(price, by_edge[edge].get(size, price))
    rows = own_rows(network)
    sharing = np.bincount(rows).tolist()
    return [
        {size: price / sharing[row] for size, price in by_edge[row].items()}
        for row in rows.tolist()
    ], notes


_Offers = tuple[list[tuple[int, Fraction, Fraction]], list[str]]
"""The edge, size and price of each module, and notes."""


def _of_options(network: Network, given: tuple[str, ...]) -> _Offers:
    offers, notes = [], []
    for text in given:
        size_text, price_text = text.split(":", 1)
        size, price = module_sizes(network, size_text), module_prices(network, price_text)
        sizes = size.numbers.times(derating(network)) if size.nominal else size.numbers
        if not (has_size := sizes.units > 0).any():
            raise InputError(f"{flag('module')} is {text!r}. Give a finite size above 0.")
        units, decimals = price.numbers
        for edge in np.flatnonzero(has_size & (units != UNLIMITED)).tolist():
            exact_size = Fraction(int(sizes.units[edge]), 10**sizes.decimals)
            offers.append((edge, exact_size, Fraction(int(units[edge]), 10**decimals)))
        notes += [*size.notes, *price.notes]
    return offers, [*dict.fromkeys(notes)]


def _of_column(network: Network) -> _Offers:
    offers = []
    for edge, cell in enumerate(text_of(network.edge_columns[COLUMN]).to_pylist()):
        for text in filter(str.strip, (cell or "").split(";")):
            try:
                size, price = map(_number, text.split(":"))
                offers.append((edge, provided(size, size > 0), price))
            except (ArithmeticError, ValueError):
                raise InputError(
                    f"{edge_place(network, edge)}: {shown(text)} is no module. In the column "
                    f"{COLUMN}, write SIZE:PRICE with a size above 0, and ; between several. Or "
                    f"give {flag('price')} or {flag('module')}."
                ) from None
    return offers, [f"The modules on offer are those of the column {COLUMN}."]


def _number(text: str) -> Fraction:
    number = Decimal(text)
    return Fraction(provided(number, number >= 0 and abs(number.adjusted()) <= 99))


def check_sizes(network: Network, modules: Sequence[PriceBySize], demand: Decimal) -> None:
    """Refuse a size so far from the total `demand` that the search's floats could not count it."""
    for size in {size for each in modules for size in each}:
        if not 10**-_DIGITS_APART <= size / Fraction(demand) <= 10**_DIGITS_APART:
            raise InputError(
                f"{network.origin}: a module's size is {exact_decimal(size):f}, and the demands "
                f"total {demand:f}. Give sizes within a factor of 10^{_DIGITS_APART} of that."
            )
