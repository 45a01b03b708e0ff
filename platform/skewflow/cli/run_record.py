"""The catalogue's record of a run, for a script and for a person."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from skewflow.cli.output import cell_text, section_lines

if TYPE_CHECKING:
    from skewflow.catalogue.runs import Run

_FIELDS = (
    *("state", "status", "value", "upper_bound", "method", "proof", "terminal_count", "path_count"),
    *("error", "trigger", "started_at", "finished_at", "seconds", "source", "options", "software"),
)


def record_fields(run: "Run") -> dict[str, Any]:
    highlights = run.highlights or {"pairs": [], "cuts": []}
    return {
        "id": run.id,
        "network": run.version.network,
        "version": run.version.number,
        "kind": run.version.kind,
        "content_hash": run.version.content_hash,
        **{name: getattr(run, name) for name in _FIELDS},
        "largest_pairs": [p | {"amount": Decimal(p["amount"])} for p in highlights["pairs"]],
        "tightest_cuts": [c | {"capacity": Decimal(c["capacity"])} for c in highlights["cuts"]],
    }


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
    yield from ("", f"Value: {run.value:f} ({run.status})", run.highlights["verdict"])
    paths = "" if run.path_count is None else f" Paths: {run.path_count:,}."
    yield f"Method: {METHODS.get(str(run.method), run.method)}.{paths}"
    fields = record_fields(run)
    for title, header, rows in (
        ("Largest flows by terminal pair", ("between", "and", "amount"), fields["largest_pairs"]),
        ("Tightest cuts", ("terminal", "capacity", "edges"), fields["tightest_cuts"]),
    ):
        if rows:
            yield from section_lines(title, header, [[*row.values()] for row in rows])


def _provenance(run: "Run") -> Iterator[tuple[str, str]]:
    yield "started", f"{run.started_at:%Y-%m-%d %H:%M:%S} UTC ({run.trigger})"
    yield "source", run.source["origin"]
    for file in run.source["files"]:
        yield "file", f"{file['path']}, SHA-256 {file['sha256']}"
    yield "reading", _listed(run.source["reading"])
    yield "solving", _listed({**run.options, "terminals": None})
    yield "seconds", _listed({step: f"{s:.2f}" for step, s in (run.seconds or {}).items()})
    yield "software", _listed(run.software)


def _listed(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in values.items() if value is not None)
