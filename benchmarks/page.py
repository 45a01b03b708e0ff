"""Tables of rows: every row for whoever measures, and a line for each work on the user's page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.rows import Row

_COLUMNS = {"s": "time", "ms": "time", "µs": "time", "operations": "count"}  # by unit


class _Line(NamedTuple):
    work: str
    amount: str
    peer: str = ""
    ratio: str = ""


def write_tables(page: Path, results: Mapping[str, Sequence[Row]]) -> None:
    """Replace what stands between `<!-- NAMES -->` and `<!-- end -->` by those sections' rows."""

    def block(found: re.Match[str]) -> str:
        rows = [row for section in found[1].split() for row in results.get(section, ())]
        return f"<!-- {found[1]} -->\n{summary(rows)}\n<!-- end -->"

    text = page.read_text(encoding="utf-8")
    text = re.sub(r"<!-- ([a-z ]+) -->.*?<!-- end -->", block, text, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")


def summary(rows: Sequence[Row]) -> str:
    """A line for each work, with the range over its networks.

    A table holds one kind of quantity. Figures of other kinds are listed below the tables.
    """
    by_column: dict[str, list[_Line]] = {}
    for title in dict.fromkeys(row.work for row in rows):
        group = [row for row in rows if row.work == title]
        by_column.setdefault(_COLUMNS.get(group[0].unit, ""), []).append(_line(group))
    listed = "\n".join(map(_list_item, by_column.pop("", ())))
    tables = [_table_of(column, lines) for column, lines in by_column.items()]
    return "\n\n".join(filter(None, [*tables, listed]))


def _line(group: Sequence[Row]) -> _Line:
    """The page is about today's product, so it leaves out a comparison with an earlier commit."""
    work, _, peer = group[0].work.partition(" / ")
    amount = f"{_range(row.ours for row in group)} {group[0].unit}".strip()
    if not peer or peer.startswith("commit "):
        return _Line(work, amount)
    return _Line(work, amount, peer, _range(row.ratio for row in group))


def _table_of(column: str, lines: Sequence[_Line]) -> str:
    titles = ["work", column]
    if any(line.peer for line in lines):
        titles += ["compared with", "ratio"]
    return _table(titles, [[*line[: len(titles)]] for line in lines])


def _list_item(line: _Line) -> str:
    comparison = f" (compared with {line.peer}: {line.ratio})" if line.peer else ""
    return f"- {line.work}: {line.amount}{comparison}"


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
