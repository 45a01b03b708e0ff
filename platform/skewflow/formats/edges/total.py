"""Keeping the total of the capacities within the solver's limit, by dropping decimal places."""

from dataclasses import replace

import numpy as np

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NUMBER, MOST_DECIMALS
from skewflow.network.batches import EdgeBatch
from skewflow.network.exact import Numbers
from skewflow_solver import CAPACITY_LIMIT


class Total:
    """The running total of a network's capacities.

    `places` is the most decimal places that they may have. It falls as the total grows, so batches
    that were passed on earlier may have more.
    """

    def __init__(self, origin: str, asked_places: int | None) -> None:
        self._origin, self._asked = origin, asked_places
        self.places = LONGEST_NUMBER if asked_places is None else asked_places
        self._units = self._decimals = 0
        self._has_dropped = False

    def fitted(self, batch: EdgeBatch) -> EdgeBatch:
        """Count a batch whose capacities have any size, and return it with 64-bit ones."""
        numbers = Numbers(batch.capacity, batch.decimals).rounded(self.places)
        decimals = max(self._decimals, numbers.decimals)
        units = self._units * 10 ** (decimals - self._decimals)
        units += numbers.total() * 10 ** (decimals - numbers.decimals)
        while decimals > MOST_DECIMALS or (decimals and units >= CAPACITY_LIMIT):
            units, decimals = units // 10, decimals - 1
            self.places, self._has_dropped = decimals, True
        if units >= CAPACITY_LIMIT:
            raise InputError(
                f"{self._origin}: the capacities are too large: their total passes the limit of "
                "2^62. Use a larger unit, and write inf for an edge with no limit."
            )
        self._units, self._decimals = units, decimals
        capacity, decimals = numbers.rounded(self.places)
        return replace(batch, capacity=capacity.astype(np.int64, copy=False), decimals=decimals)

    def notes(self) -> list[str]:
        if self._has_dropped:
            return [rounding_note(self.places, ", the most that exact sums have room for")]
        return [] if self._asked is None else [rounding_note(self._asked)]


def rounding_note(places: int, reason: str = "", what: str = "Capacities") -> str:
    return f"{what} are rounded down to {places} decimal place{'s' * (places != 1)}{reason}."
