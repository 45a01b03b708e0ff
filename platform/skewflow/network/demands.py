"""A table of demands as it was read, before its names are matched to a network's nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from skewflow.network.exact import Numbers
from skewflow_solver import Int32Array


class Each(NamedTuple):
    """The `column` that splits a list into tables: row `k` is in the table `names[table[k]]`."""

    column: str
    names: Sequence[str]
    table: Int32Array


@dataclass(frozen=True, eq=False, repr=False)
class DemandTable:
    """Row `k` asks for `amounts[k]` from `names[source[k]]` to `names[target[k]]`.

    Each amount is above zero, or `UNLIMITED`, and their units total less than 2^62. No row leads
    from a name to itself, but a pair may have several rows. `names` has every name in the source,
    even one with no demand. `places` says where each is first given, such as `trips.csv, line 2`.
    With `are_zones`, they are GMNS zones, which the nodes' column `zone_id` leads to.
    `column` is the heading of the amounts, if the source is a list that has one.
    """

    origin: str
    names: Sequence[str]
    places: Sequence[str]
    source: Int32Array
    target: Int32Array
    amounts: Numbers
    are_zones: bool = False
    notes: Sequence[str] = ()
    unit: str | None = None
    column: str | None = None
    each: Each | None = None

    def parts(self) -> dict[str | None, Self]:
        """The tables that `each` makes, by name, or else this one under None."""
        if self.each is None:
            return {None: self}
        order = np.argsort(self.each.table, kind="stable")
        sizes = np.bincount(self.each.table, minlength=len(self.each.names))
        return {
            name: replace(
                self,
                source=self.source[rows],
                target=self.target[rows],
                amounts=Numbers(self.amounts.units[rows], self.amounts.decimals),
                each=None,
            )
            for name, rows in zip(self.each.names, np.split(order, sizes.cumsum()), strict=False)
        }

    def __repr__(self) -> str:
        return f"<Demands of {self.origin}: {len(self.source):,} rows>"
