"""Tables of rows: every row for whoever measures, and a line for each work on the user's page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from benchmarks.rows import Row


def write_tables(page: Path, results: Mapping[str, Sequence[Row]]) -> None:
    """Replace what stands between `<!-- NAMES -->` and `<!-- end -->` by those sections' rows."""

    def block(found: re.Match[str]) -> str:
        rows = [row for section in found[1].split() for row in results.get(section, ())]
        return f"<!-- {found[1]} -->\n{summary(rows)}\n<!-- end -->"

    text = page.read_text(encoding="utf-8")
    text = re.sub(r"<!-- ([a-z ]+) -->.*?<!-- end -->", block, text, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")


def summary(rows: Sequence[Row]) -> str:
    """A line for each work, with the range over its networks."""
    lines = []
    for title in dict.fromkeys(row.work for row in rows):
        group = [row for row in rows if row.work == title]
        work, _, peer = title.partition(" / ")
        ours = f"{_range(row.ours for row in group)} {group[0].unit}".strip()
        lines.append([work, ours, peer, _range(row.ratio for row in group) if peer else ""])
    return _table(["work", "takes", "peer", "ratio"], lines)


def details(rows: Sequence[Row]) -> str:
    lines = []
    for row in rows:
        amounts = ["" if n is None else f"{_figure(n)} {row.unit}" for n in (row.ours, row.peer)]
        missed = ", missed" if row.target is not None and row.ratio > row.target else ""
        target = "" if row.target is None else f"{row.target:g}{missed}"
        lines.append([row.work, row.network, *amounts, _figure(row.ratio), target])
    return _table(["work / peer", "network", "ours", "peer", "ratio", "target"], lines)


def _table(titles: list[str], lines: list[list[str]]) -> str:
    lines = [titles, ["---"] * len(titles), *lines]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _range(numbers: Iterable[float]) -> str:
    ordered = sorted(numbers)
    return " to ".join(dict.fromkeys(map(_figure, (ordered[0], ordered[-1]))))


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"
