"""The options of a sweep, beside those of a run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from skewflow.errors import InputError, flag
from skewflow.options.declaring import Options, option
from skewflow.options.values import SWITCH, TABLE, TEXT, whole_number

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SweepOptions(Options):
    """What to sweep, and where to solve the scenarios."""

    fail_each_edge: bool = option(SWITCH, "A scenario for each edge, without it.", False)
    fail_each_node: bool = option(SWITCH, "A scenario for each node, without its edges.", False)
    changes: "str | pd.DataFrame | None" = option(
        TABLE, "Rows of source,target,capacity with new capacities. A column scenario groups rows."
    )
    both_ways: bool = option(SWITCH, "Opposite arcs between two nodes change together.", False)
    workers: int | None = option(whole_number(1), "How many local processes. Default: one a core.")
    scheduler: str | None = option(TEXT, "Solve on this Dask cluster instead.", metavar="ADDRESS")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fail_each_edge + self.fail_each_node + (self.changes is not None) != 1:
            raise InputError(
                f"Give one of {flag('fail_each_edge')}, {flag('fail_each_node')} and "
                f"{flag('changes')}."
            )
        if self.workers is not None and self.scheduler is not None:
            raise InputError(f"Give {flag('workers')} or {flag('scheduler')}, not both.")
