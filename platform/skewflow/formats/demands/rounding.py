"""Bringing demands to one scale in 64 bits, and rounding away the noise of floats."""

from collections.abc import Sequence

import numpy as np

from skewflow.errors import InputError
from skewflow.formats.limits import MOST_DECIMALS
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow_solver.arrays import Int64Array
from skewflow_solver.network import CAPACITY_LIMIT

_DIGITS = 15  # as many as a float is sure to keep


def fitted(origin: str, batches: Sequence[Numbers], up: bool) -> tuple[Numbers, list[str]]:
    """All the amounts in one column, and a note if they had to be rounded, `up` or down.

    They keep as many decimal places as leave their total within 15 digits. Each batch must have no
    more places than it needs.
    """
    finest = max(batch.decimals for batch in batches)
    total = sum(batch.total() * 10 ** (finest - batch.decimals) for batch in batches)
    if total >= CAPACITY_LIMIT * 10**finest:
        raise too_large(origin)
    excess = max(len(str(total)) - _DIGITS, 0)
    places = min(max(finest - excess, 0), MOST_DECIMALS)
    amounts = fewest_decimals(
        np.concatenate([_rounded(each, places, up) for each in batches]), places
    )
    if amounts.total() >= CAPACITY_LIMIT:
        raise too_large(origin)
    if not amounts.units.any():
        raise InputError(
            f"{origin}: every demand is 0 at the limit of {MOST_DECIMALS} decimal places. "
            "Use a smaller unit."
        )
    if places == finest:
        return amounts, []
    note = (
        f"Demands are rounded {'up' if up else 'down'} to {places} decimal "
        f"place{'s' * (places != 1)}, to keep their total within {_DIGITS} digits."
    )
    lost = sum(np.count_nonzero(each.units) for each in batches) - np.count_nonzero(amounts.units)
    return amounts, [f"{note} Those that become 0 are left out: {lost:,}." if lost else note]


def _rounded(numbers: Numbers, places: int, up: bool) -> Int64Array:
    """The units at so many places."""
    lower = numbers.rounded(places)
    units = lower.finer(places).astype(np.int64)
    return units + (lower.finer(numbers.decimals) != numbers.units) if up else units


def too_large(origin: str) -> InputError:
    return InputError(
        f"{origin}: the demands are too large: their total passes the limit of 2^62. "
        "Use a larger unit, and write inf for a demand with no limit."
    )
