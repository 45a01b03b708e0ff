"""The catalogue's record of a run, for a script and for a person."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from skewflow.display import as_text

if TYPE_CHECKING:
    from skewflow.catalogue.runs import Run

_FIELDS = (
    *("state", "status", "value", "upper_bound", "method", "proof", "terminal_count", "path_count"),
    *("error", "trigger", "started_at", "finished_at", "seconds", "source", "options", "software"),
)


def record_fields(run: "Run") -> dict[str, Any]:
    from skewflow.results.highlights import with_amounts

    kept = with_amounts(run.highlights or {"pairs": [], "cuts": []}, Decimal)
    kept.pop("verdict", None)
    return {
        "id": run.id,
        "network": run.version.network,
        "version": run.version.number,
        "kind": run.version.kind,
        "content_hash": run.version.content_hash,
        **{name: getattr(run, name) for name in _FIELDS},
        **run.planning_figures(),
        **({"unit": run.unit} if run.unit else {}),
        "largest_pairs": kept.pop("pairs"),
        "tightest_cuts": kept.pop("cuts"),
        **kept,
    }


def record_text(run: "Run") -> str:
    provenance = (f"  {name:<9}{text}" for name, text in _provenance(run) if text)
    return as_text([*run.summary_blocks(), "", "Provenance:", *provenance])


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
