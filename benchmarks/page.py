"""Writing rows into the performance page, and drawing them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.rows import Row

Results = Mapping[str, Sequence[Row]]


def write_tables(page: Path, results: Results) -> None:
    """Replace what stands between `<!-- NAME -->` and `<!-- end -->`, for each section's name."""
    text = page.read_text(encoding="utf-8")
    for section, rows in results.items():
        block = f"<!-- {section} -->\n{table(rows)}\n<!-- end -->"
        text = re.sub(rf"<!-- {section} -->.*?<!-- end -->", block, text, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")


def table(rows: Sequence[Row], targets: bool = False) -> str:
    titles = ["ours / peer", "network", "ours", "peer", "ratio", "target"][: 6 if targets else 5]
    lines = [titles, ["---"] * len(titles)]
    for work, group in _by_work(rows).items():
        for place, row in enumerate(group):
            ratio = row.ours / row.peer
            missed = row.target is not None and ratio > row.target
            cells = [
                "" if place else work,
                row.network,
                *(f"{_figure(amount)} {row.unit}".strip() for amount in (row.ours, row.peer)),
                _figure(ratio),
                "" if row.target is None else f"{row.target:g}{', missed' if missed else ''}",
            ]
            lines.append(cells[: len(titles)])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def draw(picture: Path, results: Results) -> None:
    """A dot for the ratio of each row that compares times."""
    groups = _by_work([row for rows in results.values() for row in rows if row.unit == "s"])
    figure = Figure(figsize=(9, 1 + 0.32 * len(groups)), layout="constrained")
    axes = figure.subplots()
    for line, group in enumerate(groups.values()):
        ratios = [row.ours / row.peer for row in group]
        axes.scatter(ratios, [line] * len(ratios), c="#0072b2", alpha=0.7, zorder=2)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_yticks(range(len(groups)), list(groups))
    axes.set(xscale="log", xlabel="our time over the peer's")
    axes.invert_yaxis()
    axes.grid(axis="y", alpha=0.3)
    figure.savefig(picture, dpi=90)


def _by_work(rows: Sequence[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.work, []).append(row)
    return groups


def _figure(number: float) -> str:
    return (
        f"{number:,.0f}" if number >= 100 else f"{number:.3g}" if number >= 1 else f"{number:.2g}"
    )
