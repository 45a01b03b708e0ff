"""What reading a source learned about its other columns, for the options that read them later."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

# In place of a column's decimal mark: nothing showed it, and a point is usual, or it is not.
POINT_USUAL, UNKNOWN_MARK = "usual", "unknown"


@dataclass(frozen=True)
class Conventions:
    """How to take numbers from a network's columns. Each version and each run records them.

    unit               The capacities' unit, if the source names it.
    capacity_column    The column that gave the capacities, if it is not kept among the others.
    edge_marks, node_marks   The decimal mark of each column that has points or commas.
    reversed_by        A column that is negative in the rows that are open backwards only.
    derating           Columns whose product is the share of a nominal capacity that counts.
    zero_is_unlimited  Columns in which 0 means no limit.
    switches, where    Columns that are false in the rows that are off, and conditions on others.
    extendable         Columns of which one is true in each row that may be widened.
    inner_ends         If capacities count GFA lines: where one line ends and another passes.
    roles              The columns that gave the ends, capacity and direction: `edges/roles.py`.
    table              How the one table of edges was laid out: a `TableLayout` there.
    as_written         No column has a way back, nor pairs off mates. Runs of formats 1 and 2
                       were solved so, and must read back as they were solved.
    """

    unit: str | None = None
    capacity_column: str | None = None
    edge_marks: Mapping[str, str] = field(default_factory=dict)
    node_marks: Mapping[str, str] = field(default_factory=dict)
    reversed_by: str | None = None
    derating: Sequence[str] = ()
    zero_is_unlimited: Sequence[str] = ()
    switches: Sequence[str] = ()
    where: Sequence[str] = ()
    extendable: Sequence[str] = ()
    inner_ends: Sequence[str] | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    table: Mapping[str, Any] = field(default_factory=dict)
    as_written: bool = False

    @classmethod
    def of_run(cls, source: Mapping[str, Any]) -> Self:
        """Those in the catalogue's record of a run's source."""
        return cls(**source.get("conventions", {"as_written": True}))

    @classmethod
    def of_version(cls, source: Mapping[str, Any]) -> Self:
        """Those in its record of a version's. Formats 1 and 2 recorded only the options."""
        reading = source["reading"]
        guessed = {
            "reversed_by": reading.get("direction") or "direction",
            "where": reading.get("where") or (),
        }
        return cls(**source.get("conventions", guessed))

    def to_json(self) -> dict[str, Any]:
        usual = vars(Conventions())
        return {name: value for name, value in vars(self).items() if value != usual[name]}

    def joined(self, other: Self) -> Self:
        """Those of a network with two tables. Where only one can hold, the first table's does."""
        both = other.to_json() | self.to_json()
        for name in both.keys() & other.to_json().keys():
            if isinstance(both[name], dict):
                both[name] = vars(other)[name] | both[name]
            elif isinstance(both[name], tuple):
                both[name] = tuple(dict.fromkeys(both[name] + vars(other)[name]))
        return type(self)(**both)

    @property
    def lacks_a_mark(self) -> bool:
        return not {*self.edge_marks.values(), *self.node_marks.values()} <= {".", ","}

    def with_mark(self, mark: str | None) -> Self:
        """The same, with this decimal mark for the columns whose own is not known."""

        def settled(marks: Mapping[str, str]) -> dict[str, str]:
            return {name: own if own in ".," else mark or own for name, own in marks.items()}

        return replace(
            self, edge_marks=settled(self.edge_marks), node_marks=settled(self.node_marks)
        )
