"""A summary for a person: lines and small tables, as text for a terminal or HTML for a notebook."""

import math
import sys
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from html import escape
from typing import NamedTuple

_DIGITS = 7
_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))}
# Without these classes, a notebook would set whatever stands between two dollar signs as TeX.
_NOT_TEX = "tex2jax_ignore mathjax_ignore"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    indent: str = ""


# A summary is a list of these. Its first line is its title, and an empty line is a gap.
Block = str | Table


class Summarised:
    """What has a summary. The commands print it, and a notebook shows it."""

    def summary_blocks(self) -> Iterable[Block]:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return as_html(self.summary_blocks())


def rounded(amount: Decimal, *beside: object) -> Decimal:
    """An amount for a person, with decimals up to its seventh digit.

    It never passes for 1, or for another amount that stands `beside` it, so no shortfall hides.

    >>> grouped(Decimal("49.99999999")), grouped(Decimal("49.99999999"), Decimal(50))
    ('50', '49.99999')
    """
    nearest = _to_digits(amount, ROUND_HALF_EVEN)
    if nearest == amount:
        return nearest
    for other in (each for each in (*beside, Decimal(1)) if isinstance(each, Decimal)):
        if other != amount and _to_digits(other, ROUND_HALF_EVEN) == nearest:
            return _to_digits(amount, ROUND_FLOOR if amount < other else ROUND_CEILING)
    return nearest


def grouped(amount: Decimal, *beside: object) -> str:
    """The text of a `rounded` amount, with its thousands marked."""
    return f"{rounded(amount, *beside):,f}" if amount.is_finite() else "unlimited"


def percent(share: float) -> str:
    """A share to a tenth of a percent. One that is nearly none or all does not pass for that."""
    if 0 < share < 0.0005:
        return "< 0.1%"
    if 1 < share < 1.0005:
        return "> 100%"
    return "> 99.9%" if 0.9995 <= share < 1 else f"{share:,.1%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _to_digits(amount: Decimal, rounding: str) -> Decimal:
    if not amount.is_finite():
        return amount
    return Context(max(_DIGITS, amount.adjusted() + 1), rounding).normalize(amount)


def section(
    title: str, header: Sequence[str], rows: Sequence[Sequence[object]], count: int = 0
) -> list[Block]:
    """A gap, then a titled table of the first of `count` rows."""
    if not rows:
        return ["", f"{title}."]
    part = f" ({len(rows)} of {count:,})" if count > len(rows) else ""
    return ["", f"{title}{part}:", Table(header, rows, "  ")]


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
    return f"<tr>{''.join(_element(tag, cell_text(cell, *cells)) for cell in cells)}</tr>"


def _element(tag: str, content: object) -> str:
    return f"<{tag}>{escape(cell_text(content))}</{tag}>"


def table_lines(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Aligned lines, with numbers to the right."""
    cells = [[_as_written(cell_text(cell, *row)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(_is_number(row[k]) for row in rows) for k in range(len(header))]
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in cells
    ]


def cell_text(cell: object, *beside: object) -> str:
    """One line of text, with no character that a terminal would act on. An amount is `rounded`."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, Decimal):
        return f"{rounded(cell, *beside):f}" if cell.is_finite() else "inf"
    if isinstance(cell, list | tuple):
        return f"[{', '.join(map(cell_text, cell))}]"
    return str(cell).translate(_ESCAPES)


def _as_written(text: str) -> str:
    """`text` with the escapes that standard output would give it, so that its width is known."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) and cell == cell
