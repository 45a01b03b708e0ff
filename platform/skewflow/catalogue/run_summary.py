"""The short account of a run that a person reads, from the catalogue alone."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from skewflow.catalogue.runs import Run
from skewflow.display import Block, figure_lines, section
from skewflow.results.explain import METHODS

_PLANNING = ("fit", "short_count", "limit_count")
_AMOUNTS = ("amount", "capacity", "demand", "shortfall")


def highlights(run: Run) -> dict[str, Any]:
    """The few rows that the catalogue keeps of a run, with exact amounts, and its figures."""
    kept = run.highlights or {"pairs": [], "cuts": []}
    return {
        "largest_pairs": _exact(kept["pairs"]),
        "tightest_cuts": _exact(kept["cuts"]),
        **run.planning_figures(),
        **{name: kept[name] for name in _PLANNING if name in kept},
        **{name: _exact(kept[name]) for name in ("short", "limits") if name in kept},
    }


def _exact(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    return [{k: Decimal(cell) if k in _AMOUNTS else cell for k, cell in r.items()} for r in rows]


def summary(run: Run) -> list[Block]:
    version = run.version
    return [
        f"Run {run.id}: {run.state}",
        f"{version}: {version.kind}, {version.node_count:,} nodes, {version.edge_count:,} edges"
        + (f", {run.terminal_count:,} terminals" if run.terminal_count else ""),
        *run.source["notes"],
        *([run.error] if run.error else []),
        *_result_lines(run),
    ]


def _result_lines(run: Run) -> Iterator[Block]:
    if run.highlights is None:
        return
    fields = highlights(run)
    yield ""
    yield from filter(None, [fields.get("fit"), *figure_lines(run), run.highlights["verdict"]])
    paths = "" if run.path_count is None else f" Paths: {run.path_count:,}."
    yield f"Method: {METHODS.get(str(run.method), run.method)}.{paths}"
    yield from _planning_lines(fields)
    for title, header, rows in (
        ("Largest flows by terminal pair", ("between", "and", "amount"), fields["largest_pairs"]),
        ("Tightest cuts", ("terminal", "capacity", "edges"), fields["tightest_cuts"]),
    ):
        if rows:
            yield from section(title, header, [[*row.values()] for row in rows])


def _planning_lines(fields: Mapping[str, Any]) -> Iterator[Block]:
    if short := [[*row.values()] for row in fields.get("short", ())]:
        header = ["source", "target", "demand", "served", "short"]
        yield from section("Pairs that are short", header, short, fields["short_count"])
    if limits := fields.get("limits"):
        header = [name for name in limits[0] if any(row[name] is not None for row in limits)]
        shown = (row | {"share": f"{row['share']:6.1%}"} for row in limits)
        rows = [[row[name] for name in header] for row in shown]
        yield from section("To blame", header, rows, fields["limit_count"])
