"""Printing results: JSON with exact numbers, and plain tables."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from skewflow.solving.solution import Solution

_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))}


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


def solution_fields(solution: "Solution") -> dict[str, Any]:
    """What the JSON of any solved network says, apart from its paths."""
    return {
        **solution.headline(),
        "gap": solution.gap,
        "kind": solution.network.kind,
        "notes": solution.network.notes,
        "seconds": {step: round(seconds, 6) for step, seconds in solution.seconds.items()},
    }


def figure_lines(answer: Any) -> list[str]:
    """The value of a solution or a run with its status, after any factor and before any cost."""
    figures = {"Factor": answer.factor, "Value": answer.value, "Cost": answer.cost}
    first, *rest = (f"{name}: {figure:f}" for name, figure in figures.items() if figure is not None)
    return [f"{first} ({answer.status})", *rest]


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
        print_table(shown)


def print_result(as_json: bool, document: object, text: object) -> None:
    """Print the `document` for a script, or the `text` for a person."""
    if as_json:
        print_json(document)
    else:
        print(text)


def section_lines(
    title: str, header: Sequence[str], rows: Sequence[Sequence[object]], count: int = 0
) -> list[str]:
    """A blank line, then a titled table of the first of `count` rows."""
    if not rows:
        return ["", f"{title}."]
    part = f" ({len(rows)} of {count:,})" if count > len(rows) else ""
    return ["", f"{title}{part}:", *(f"  {line}" for line in table_lines(header, rows))]


def table_lines(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Aligned lines, with numbers to the right."""
    cells = [[_as_written(cell_text(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(_is_number(row[k]) for row in rows) for k in range(len(header))]
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in cells
    ]


def cell_text(cell: object) -> str:
    """One line of text, with no character that a terminal would act on."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, Decimal):
        return f"{cell:f}" if cell.is_finite() else "inf"
    if isinstance(cell, list | tuple):
        return f"[{', '.join(map(cell_text, cell))}]"
    return str(cell).translate(_ESCAPES)


def _as_written(text: str) -> str:
    """`text` with the escapes that standard output would give it, so that its width is known."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) and cell == cell
