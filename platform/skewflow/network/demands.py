"""A table of demands as it was read, before its names are matched to a network's nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

from skewflow.network.exact import Numbers
from skewflow_solver import Int32Array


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

    def __repr__(self) -> str:
        return f"<Demands of {self.origin}: {len(self.source):,} rows>"
