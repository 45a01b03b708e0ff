"""A summary for a person: lines and small tables, as text for a terminal or HTML for a notebook."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any, NamedTuple

_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))}
# Without these classes, a notebook would set whatever stands between two dollar signs as TeX.
_NOT_TEX = "tex2jax_ignore mathjax_ignore"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    indent: str = ""


# A summary is a list of these. Its first line is its title, and an empty line is a gap.
Block = str | Table


def section(
    title: str, header: Sequence[str], rows: Sequence[Sequence[object]], count: int = 0
) -> list[Block]:
    """A gap, then a titled table of the first of `count` rows."""
    if not rows:
        return ["", f"{title}."]
    part = f" ({len(rows)} of {count:,})" if count > len(rows) else ""
    return ["", f"{title}{part}:", Table(header, rows, "  ")]


def figure_lines(answer: Any) -> list[str]:
    """The value of a solution or a run with its status, after any factor and before any cost."""
    figures = {"Factor": answer.factor, "Value": answer.value, "Cost": answer.cost}
    first, *rest = (f"{name}: {figure:f}" for name, figure in figures.items() if figure is not None)
    return [f"{first} ({answer.status})", *rest]


def figures_text(row: Mapping[str, Any]) -> str:
    """An answer's value, after any factor and before any cost, and then its status."""
    names = (name for name in ("factor", "value", "cost") if row.get(name) is not None)
    return f"{', '.join(f'{name} {cell_text(row[name])}' for name in names)} ({row['status']})"


def as_text(summary: Iterable[Block]) -> str:
    lines = []
    for block in summary:
        if isinstance(block, Table):
            lines += [block.indent + line for line in table_lines(block.header, block.rows)]
        else:
            lines.append(cell_text(block))
    return "\n".join(lines)


def as_html(summary: Iterable[Block]) -> str:
    title, *rest = summary
    parts = [_element("strong", title)]
    for block in rest:
        if isinstance(block, Table):
            head, *rows = (_html_row("th", block.header), *(_html_row("td", r) for r in block.rows))
            parts.append(f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>")
        else:
            parts.append(_element("div", block) if block else '<div style="height: 0.6em"></div>')
    return f'<div class="{_NOT_TEX}">{"".join(parts)}</div>'


def _html_row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(_element(tag, cell) for cell in cells)}</tr>"


def _element(tag: str, content: object) -> str:
    return f"<{tag}>{escape(cell_text(content))}</{tag}>"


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
