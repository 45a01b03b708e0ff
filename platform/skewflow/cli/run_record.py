"""The catalogue's record of a run, for a script and for a person."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from skewflow.cli.output import cell_text, figure_lines, section_lines

if TYPE_CHECKING:
    from skewflow.catalogue.runs import Run

_FIELDS = (
    *("state", "status", "value", "upper_bound", "method", "proof", "terminal_count", "path_count"),
    *("error", "trigger", "started_at", "finished_at", "seconds", "source", "options", "software"),
)
_PLANNING = ("fit", "short_count", "limit_count")
_AMOUNTS = ("amount", "capacity", "demand", "shortfall")


def record_fields(run: "Run") -> dict[str, Any]:
    highlights = run.highlights or {"pairs": [], "cuts": []}
    return {
        "id": run.id,
        "network": run.version.network,
        "version": run.version.number,
        "kind": run.version.kind,
        "content_hash": run.version.content_hash,
        **{name: getattr(run, name) for name in _FIELDS},
        "largest_pairs": _exact(highlights["pairs"]),
        "tightest_cuts": _exact(highlights["cuts"]),
        **run.planning_figures(),
        **{name: highlights[name] for name in _PLANNING if name in highlights},
        **{name: _exact(highlights[name]) for name in ("short", "limits") if name in highlights},
    }


def figures_text(row: Mapping[str, Any]) -> str:
    """A run's or a tick's value, after any factor and before any cost, and then its status."""
    names = (name for name in ("factor", "value", "cost") if row.get(name) is not None)
    return f"{', '.join(f'{name} {cell_text(row[name])}' for name in names)} ({row['status']})"


def _exact(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    return [{k: Decimal(cell) if k in _AMOUNTS else cell for k, cell in r.items()} for r in rows]


def record_text(run: "Run") -> str:
    version = run.version
    lines = [
        f"Run {run.id}: {run.state}",
        f"{version}: {version.kind}, {version.node_count:,} nodes, {version.edge_count:,} edges"
        + (f", {run.terminal_count:,} terminals" if run.terminal_count else ""),
        *run.source["notes"],
        *([run.error] if run.error else []),
        *_result_lines(run),
        "",
        "Provenance:",
        *(f"  {name:<9}{text}" for name, text in _provenance(run) if text),
    ]
    return "\n".join(map(cell_text, lines))


def _result_lines(run: "Run") -> Iterator[str]:
    from skewflow.solving.explain import METHODS

    if run.highlights is None:
        return
    fields = record_fields(run)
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
            yield from section_lines(title, header, [[*row.values()] for row in rows])


def _planning_lines(fields: Mapping[str, Any]) -> Iterator[str]:
    if short := [[*row.values()] for row in fields.get("short", ())]:
        header = ["source", "target", "demand", "served", "short"]
        yield from section_lines("Pairs that are short", header, short, fields["short_count"])
    if limits := fields.get("limits"):
        header = [name for name in limits[0] if any(row[name] is not None for row in limits)]
        shown = (row | {"share": f"{row['share']:6.1%}"} for row in limits)
        rows = [[row[name] for name in header] for row in shown]
        yield from section_lines("To blame", header, rows, fields["limit_count"])


def _provenance(run: "Run") -> Iterator[tuple[str, str]]:
    yield "started", f"{run.started_at:%Y-%m-%d %H:%M:%S} UTC ({run.trigger})"
    yield "source", run.source["origin"]
    for file in run.source["files"]:
        yield "file", f"{file['path']}, SHA-256 {file['sha256']}"
    yield "reading", _listed(run.source["reading"])
    if demands := run.source.get("demands"):
        facts = _listed({**demands["reading"], "digest": run.options["demands"]})
        yield "demands", f"{demands['origin']}, {facts}"
    yield "solving", _listed({**run.options, "terminals": None, "demands": None})
    yield "seconds", _listed({step: f"{s:.2f}" for step, s in (run.seconds or {}).items()})
    yield "software", _listed(run.software)


def _listed(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in values.items() if value is not None)
