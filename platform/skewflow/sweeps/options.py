"""The options of a sweep, beside those of a run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from skewflow.errors import InputError, flag
from skewflow.options.declaring import option
from skewflow.options.values import SWITCH, TABLE, TEXT, whole_number
from skewflow.scenarios.options import FailOptions

if TYPE_CHECKING:
    import pandas as pd

SweepKind = Literal["failures", "edges", "nodes", "changes"]


@dataclass(frozen=True)
class SweepOptions(FailOptions):
    """What to sweep, and where to solve the scenarios."""

    fail_each_edge: bool = option(
        SWITCH, "A scenario for each edge or arc, without it. No pair is left out.", False
    )
    fail_each_node: bool = option(
        SWITCH, "A scenario for each node, without its edges. No pair is left out.", False
    )
    changes: "str | pd.DataFrame | None" = option(
        TABLE,
        "Rows of source,target,capacity with new capacities. A column scenario groups rows. With "
        "failures, all rows are made first, as when they are a plan's.",
    )
    workers: int | None = option(
        whole_number(1),
        "How many local processes. Default: one a core, or this one if it is quick.",
    )
    scheduler: str | None = option(TEXT, "Solve on this Dask cluster instead.", metavar="ADDRESS")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self._kinds()) > 1 or not (self._kinds() or self.each):
            raise InputError(
                f"Give one of {flag('fail')}, {flag('fail_each_edge')}, {flag('fail_each_node')} "
                f"and {flag('changes')}. Only the first and the last go together."
            )
        if self.workers is not None and self.scheduler is not None:
            raise InputError(f"Give {flag('workers')} or {flag('scheduler')}, not both.")

    @property
    def kind(self) -> SweepKind:
        """With `each` alone, it is `failures`, of which there are none."""
        return next(iter(self._kinds()), "failures")

    def _kinds(self) -> list[SweepKind]:
        is_given: dict[SweepKind, bool] = {
            "failures": self.fail is not None,
            "edges": self.fail_each_edge,
            "nodes": self.fail_each_node,
            "changes": self.changes is not None and self.fail is None,
        }
        return [kind for kind in is_given if is_given[kind]]
