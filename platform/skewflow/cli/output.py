"""Printing results: JSON with exact numbers, and plain tables."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import skewflow
from skewflow.cli.command import repeated_flags
from skewflow.display import cell_text, table_lines
from skewflow.progress import note
from skewflow.results.figures import figures_of
from skewflow.results.requirements import unmet_text

if TYPE_CHECKING:
    import pandas as pd

UNMET = 3  # The exit status when the work is done, but something is not as required.


class RawJson(str):
    """Text that is JSON already."""


def print_json(document: object) -> None:
    """Print one JSON document. Iterators become lists, and are written as they go."""
    sys.stdout.writelines(_pieces(document))
    sys.stdout.write("\n")


def _pieces(item: Any) -> Iterator[str]:
    if isinstance(item, RawJson):
        yield item
    elif isinstance(item, Decimal):
        yield f"{item:f}" if item.is_finite() else json.dumps(str(item))
    elif isinstance(item, float) and not math.isfinite(item):
        yield "null" if math.isnan(item) else json.dumps(json.dumps(item))
    elif item is None or isinstance(item, str | int | float):
        yield json.dumps(item)
    elif isinstance(item, Mapping):
        yield "{"
        for place, (key, value) in enumerate(item.items()):
            yield f"{', ' if place else ''}{json.dumps(str(key))}: "
            yield from _pieces(value)
        yield "}"
    elif hasattr(item, "tolist"):
        yield from _pieces(item.tolist())
    elif isinstance(item, Iterable):
        yield "["
        for place, value in enumerate(item):
            yield ", " if place else ""
            yield from _pieces(value)
        yield "]"
    else:
        yield json.dumps(item.isoformat() if hasattr(item, "isoformat") else str(item))


def solution_fields(solution: "skewflow.Solution | skewflow.Plan") -> dict[str, Any]:
    """What the JSON of any solved network says, apart from its paths."""
    solved = solution if isinstance(solution, skewflow.Solution) else solution.solution
    return {
        **solution.headline(),
        **({"unit": unit} if (unit := solution.network.conventions.unit) else {}),
        **figures_of(solved, ["shortfall"]),
        "unmet": solved.unmet,
        "gap": solution.gap,
        "kind": solution.network.kind,
        "notes": [*solution.network.notes, *repeated_flags()],
        "seconds": rounded_seconds(solution.seconds),
    }


def rounded_seconds(seconds: Mapping[str, float]) -> dict[str, float]:
    return {step: round(time, 6) for step, time in seconds.items()}


def check_outputs(outputs: Iterable[str], what: str | None = None, *tables: Sequence[str]) -> None:
    """Refuse now any report or export that could not be written after the work."""
    from skewflow.report.reporting import is_page, report_path
    from skewflow.writers.exporting import check_export

    for output in outputs:
        if is_page(output):
            report_path(output)
        else:
            check_export(Path(output).expanduser(), what, *tables)


def write_outputs(
    subject: "skewflow.Plan | skewflow.Routing", outputs: Iterable[str], what: str | None = None
) -> None:
    from skewflow.report.reporting import is_page

    for path in (Path(output).expanduser() for output in outputs):
        if is_page(path):
            skewflow.write_report(subject, path)
        else:
            note_all(skewflow.export(subject, path, what))
        note_all([f"Wrote {path}"])


def requirements_status(solution: "skewflow.Solution") -> int:
    """Say what is not met, and return the command's exit status."""
    if solution.unmet:
        note(unmet_text(solution.unmet, solution))
    return UNMET if solution.unmet else 0


def note_all(lines: Iterable[str]) -> None:
    for line in lines:
        note(cell_text(line))


def run_fields(run: "skewflow.Run") -> dict[str, Any]:
    return {"run": run.id, "network": run.version.network, "version": run.version.number}


def print_table(frame: "pd.DataFrame") -> None:
    """Print a frame's columns for a person, without its index."""
    rows = list(frame.itertuples(index=False, name=None))
    print("\n".join(table_lines([str(column) for column in frame.columns], rows)))


def records(frame: "pd.DataFrame") -> list[dict[Any, Any]]:
    """A frame's rows, with None for whatever is missing."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def print_listing(frame: "pd.DataFrame", as_json: bool, if_empty: str, *hidden: str) -> None:
    """Print a frame of the catalogue. A person is spared its `hidden` columns."""
    if as_json:
        print_json(records(frame))
    elif frame.empty:
        print(if_empty)
    else:
        shown = frame.drop(columns=list(hidden)).rename(columns={"started_at": "started"})
        for name, times in shown.select_dtypes("datetimetz").items():
            shown[name] = times.dt.strftime("%Y-%m-%d %H:%M:%S UTC")
        if "tags" in shown:
            shown["tags"] = shown["tags"].map(tags_text)
        print_table(shown)


def tags_text(tags: Mapping[str, str] | None) -> str:
    return ", ".join(f"{name}={value}" for name, value in (tags or {}).items())


def print_result(as_json: bool, document: object, text: object) -> None:
    """Print the `document` for a script, or the `text` for a person."""
    if as_json:
        print_json(document)
    else:
        print(text)
