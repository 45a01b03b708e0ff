"""The keyword arguments of a sweep."""

from skewflow.solving.keywords import Keywords
from skewflow.sweeps.changes import Changes


class SweepKeywords(Keywords, total=False):
    """Those of a run, and the flags of `skewflow sweep`."""

    fail_each_edge: bool
    fail_each_node: bool
    changes: Changes | None
    name: str | None
    workers: int | None
    scheduler: str | None
