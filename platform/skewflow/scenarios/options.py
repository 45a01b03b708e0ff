"""The options that say what fails, and under which tables of demands."""

import csv
from dataclasses import dataclass
from typing import Any

from skewflow.options.declaring import Options, option
from skewflow.options.values import COLUMN, SWITCH, Values, provided


def _failing(given: Any) -> Any:
    """Each name once. Any text may list several, with commas between."""
    texts = [given] if isinstance(given, str) else [*map(str, given)]
    names = (name.strip() for row in csv.reader(texts, skipinitialspace=True) for name in row)
    distinct = tuple(dict.fromkeys(filter(None, names)))
    return provided(distinct, distinct)


@dataclass(frozen=True)
class FailOptions(Options):
    """What fails, and under which demands."""

    fail: tuple[str, ...] | None = option(
        Values("edges, nodes or a column's name, or several", "edges,nodes,COLUMN", _failing),
        "A scenario for each edge, each node, and each shared-risk group that the column names. A "
        "pair that a failure leaves with no route is left out, and counted as cut off.",
        repeats=True,
    )
    each: str | None = option(
        COLUMN, "Each value of this column of the demands, such as a time, is a table of its own."
    )
    both_ways: bool = option(SWITCH, "Opposite arcs between two nodes change together.", False)
